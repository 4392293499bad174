V80020A:
  usability: "on"
B80010A:
  usability: "on"
