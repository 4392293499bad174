# FWHM in keV is the root of a + b E.
default:
  expression: FWHMLinear
  parameters: { a: 0.6, b: 0.0028 }
