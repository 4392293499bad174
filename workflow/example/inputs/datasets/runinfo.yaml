# Made-up runs.
p01:
  r000:
    phy: { start_key: 20240101T000000Z, livetime_in_s: 500000 }
  r001:
    phy: { start_key: 20240201T000000Z, livetime_in_s: 200000 }
  r002:
    phy: { start_key: 20240301T000000Z, livetime_in_s: 300000 }
