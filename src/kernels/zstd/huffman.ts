// Takes the place of one function in the Zstandard filter, which spends a third of a write there because it
// gathers only 32 bits at a time. The bytes that come out are the same. It must use no memory of its own.

const SLACK: usize = 8;

/** Writes the codes of the symbols, from the last to the first, and a set bit. Returns the bytes, or 0 without room. */
export function encodeStream(target: usize, room: usize, symbols: usize, count: usize, table: usize): usize {
  if (room <= SLACK) return 0;
  const limit = target + room - SLACK;
  let at = target;
  let held: u64 = 0;
  // An entry of the table has the code in its highest bits, and their number, 12 at most, in its lowest byte.
  // Shifts look at that byte alone, so entries serve as counts.
  let bits: u32 = 0;
  let left = symbols + count;
  for (; (left - symbols) & 3; left--) {
    const entry = load<u32>(table + 4 * <usize>load<u8>(left - 1), 4);
    held |= (<u64>(entry >> (0 - entry))) << (<u64>bits);
    bits += entry;
  }
  while (true) {
    store<u64>(at, held);
    at += <usize>((bits & 56) >> 3);
    if (at >= limit) return 0;
    held >>= <u64>(bits & 56);
    bits &= 7;
    if (left === symbols) break;
    left -= 4;
    const a = load<u32>(table + 4 * <usize>load<u8>(left, 3), 4);
    const b = load<u32>(table + 4 * <usize>load<u8>(left, 2), 4);
    held |= (<u64>(((a >> b) | b) >> (0 - a - b))) << (<u64>bits);
    bits += a + b;
    const c = load<u32>(table + 4 * <usize>load<u8>(left, 1), 4);
    const d = load<u32>(table + 4 * <usize>load<u8>(left), 4);
    held |= (<u64>(((c >> d) | d) >> (0 - c - d))) << (<u64>bits);
    bits += c + d;
  }
  store<u8>(at, held | ((<u64>1) << (<u64>bits)));
  return at + <usize>((bits + 1) >> 3) >= limit ? 0 : at - target + 1;
}
