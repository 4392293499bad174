/** The potential of the contact that collects carriers of one sign. */
export function contactLevel(sign: number, bias: number): number {
  return sign * bias > 0 ? 0 : bias;
}
