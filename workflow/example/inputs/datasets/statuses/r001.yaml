# Good for vetoing coincidences only.
B80010A:
  usability: "ac"
