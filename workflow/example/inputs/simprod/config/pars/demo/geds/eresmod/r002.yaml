V80020A:
  expression: FWHMQuadratic
  parameters: { a: 1.2, b: 0.0028, c: 4.0e-7 }
