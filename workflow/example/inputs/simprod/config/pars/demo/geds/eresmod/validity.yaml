- valid_from: 20240101T000000Z
  apply: [r000.yaml]

- valid_from: 20240301T000000Z
  apply: [r002.yaml]
