B80010A:
  usability: "off"
