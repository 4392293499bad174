- valid_from: 20240101T000000Z
  apply: [r000.yaml]

- valid_from: 20240201T000000Z
  apply: [r001.yaml]

- valid_from: 20240301T000000Z
  mode: replace
  apply: [r001.yaml, r002.yaml]
