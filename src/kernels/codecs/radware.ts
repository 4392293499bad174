// radware_sigcompress, a stream of big-endian 16-bit words: the number of samples, then sections, then
// padding to an even number of words. A section is its sample count, a bit width, and one of:
// - the smallest sample, then each sample minus that;
// - (with 32 added to the width) the first sample and the smallest difference between neighbours, then each
//   difference minus that.
// Values are packed from the highest bit down, and padded to a whole word.
import { CORRUPT, findRange, greatest, least, runningSums } from "./samples";

const DIFFERENCES_FLAG = 32;
/** A section's kind and width are chosen on this many samples, and then it grows while they fit. Both numbers are the Python encoder's. */
const TRIAL_SAMPLES = 48;
const MOST_SAMPLES = 128;
/**
 * The search for the range of differences starts from low = +16000 and high = −16000. Other start values
 * would give other bytes than the Python encoder does.
 */
const DIFFERENCE_START = 16000;

let sectionBase: i32 = 0;

/**
 * Extends a section while its values fit in `width` bits, to at most `most` values. The first `fitting` lie
 * in [low, high]. Returns the section's length, and sets `sectionBase` to its smallest value.
 */
function extend(values: usize, fitting: i32, most: i32, low: i32, high: i32, width: i32): i32 {
  const span = (1 << width) - 1;
  findRange(values + 4 * fitting, most - fitting, low, high);
  sectionBase = least;
  if (greatest - least <= span) return most;
  let count = fitting - 1;
  while (high - low <= span) {
    const value = load<i32>(values + 4 * ++count);
    sectionBase = low;
    low = min(low, value);
    high = max(high, value);
  }
  return count;
}

function widthFor(span: i32): i32 {
  return 32 - clz(max(span, 3));
}

/** Writes native words, and returns the address after them. */
function packBits(values: usize, count: i32, base: i32, width: i32, out: usize): usize {
  let pending: u32 = 0;
  let bits = 0;
  for (let at = values, end = values + 4 * count; at < end; at += 4) {
    pending = (pending << width) | (load<i32>(at) - base);
    bits += width;
    // An incomplete word is stored too, and overwritten later, which avoids a branch.
    store<u16>(out, pending >> (bits & 15));
    out += (bits >> 4) << 1;
    bits &= 15;
  }
  store<u16>(out, pending << (16 - bits));
  return bits > 0 ? out + 2 : out;
}

/**
 * Returns the bytes written, at most 3 for each sample and 16 more, or CORRUPT if a shifted sample does not
 * fit int16. `differences` is scratch space as large as `samples`.
 */
export function encodeRadware(samples: usize, count: i32, shift: i32, differences: usize, bytes: usize): i32 {
  findRange(samples, count, -shift, -shift);
  if (least < -32768 - shift || greatest > 32767 - shift) return CORRUPT;
  for (let i = 0; i < count; i += 4) {
    v128.store(differences + 4 * i, i32x4.sub(v128.load(samples + 4 * i, 4), v128.load(samples + 4 * i)));
  }
  store<u16>(bytes, count);
  let out = bytes + 2;
  for (let start = 0; start < count; ) {
    const values = samples + 4 * start;
    const sectionDifferences = differences + 4 * start;
    const first = load<i32>(values);
    const trial = min(TRIAL_SAMPLES, count - start);
    const most = min(MOST_SAMPLES, count - start);
    findRange(values, trial, first, first);
    const low = least;
    const high = greatest;
    findRange(sectionDifferences, trial - 1, DIFFERENCE_START, -DIFFERENCE_START);
    const direct = high - low <= greatest - least;
    const width = widthFor(direct ? high - low : greatest - least);
    const length = direct
      ? extend(values, trial, most, low, high, width)
      : 1 + extend(sectionDifferences, trial - 1, most - 1, least, greatest, width);
    store<u16>(out, length);
    store<u16>(out, direct ? width : width + DIFFERENCES_FLAG, 2);
    store<u16>(out, (direct ? sectionBase : first) + shift, 4);
    store<u16>(out, sectionBase, 6);
    out = direct
      ? packBits(values, length, sectionBase, width, out + 6)
      : packBits(sectionDifferences, length - 1, sectionBase, width, out + 8);
    start += length;
  }
  store<u16>(out, 0);
  const size = <i32>(out - bytes + 2) & ~3;
  for (let at = bytes; at < bytes + size; at += 16) {
    const words = v128.load(at);
    v128.store(at, v128.or(i16x8.shl(words, 8), i16x8.shr_u(words, 8)));
  }
  return size;
}

function wordAt(address: usize): i32 {
  return ((<i32>load<u8>(address)) << 8) | load<u8>(address, 1);
}

/** For values that start at these bit positions: the four bytes that hold each, highest first. */
function bytePicks(positions: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(positions, 3), i32x4.splat(0x01010101)), i32x4.splat(0x00010203));
}

/** Factors that move each value to the top of its lane, since lanes cannot shift by differing counts. */
function alignments(positions: v128): v128 {
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  return v128.and(i8x16.swizzle(powers, v128.and(positions, i32x4.splat(7))), i32x4.splat(0xff));
}

/** The 16-bit arithmetic of the format, and then the shift undone. */
function unshifted(values: v128, shifts: v128): v128 {
  return i32x4.sub(i32x4.shr_s(i32x4.shl(values, 16), 16), shifts);
}

/**
 * Unpacks eight values, which take `width` bytes, at a time. With `summed` they are differences, and are
 * added up from `first`.
 */
function unpackBits(
  at: usize,
  count: i32,
  width: i32,
  base: i32,
  summed: bool,
  first: i32,
  shift: i32,
  out: usize,
): void {
  const lowPositions = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const highPositions = i32x4.add(lowPositions, i32x4.splat(4 * width));
  const lowPicks = bytePicks(lowPositions);
  const highPicks = bytePicks(highPositions);
  const lowFactors = width === 0 ? i32x4.splat(0) : alignments(lowPositions);
  const highFactors = width === 0 ? i32x4.splat(0) : alignments(highPositions);
  const bases = i32x4.splat(base);
  const shifts = i32x4.splat(shift);
  let before = i32x4.splat(first);
  for (const end = out + 4 * count; out < end; out += 32) {
    const packed = v128.load(at);
    let low = i32x4.add(
      i32x4.shr_u(i32x4.mul(i8x16.swizzle(packed, lowPicks), lowFactors), 32 - width),
      bases,
    );
    let high = i32x4.add(
      i32x4.shr_u(i32x4.mul(i8x16.swizzle(packed, highPicks), highFactors), 32 - width),
      bases,
    );
    if (summed) {
      low = runningSums(low, before);
      high = runningSums(high, low);
      before = high;
    }
    v128.store(out, unshifted(low, shifts));
    v128.store(out, unshifted(high, shifts), 16);
    at += width;
  }
}

/** Returns the samples written, or CORRUPT. */
export function decodeRadware(bytes: usize, size: i32, shift: i32, samples: usize, room: i32): i32 {
  const end = bytes + size;
  const count = wordAt(bytes);
  if (size < 2 || count > room) return CORRUPT;
  let at = bytes + 2;
  for (let done = 0; done < count; ) {
    const length = wordAt(at);
    const code = wordAt(at + 2);
    const summed = code >= DIFFERENCES_FLAG;
    const width = summed ? code - DIFFERENCES_FLAG : code;
    if (length === 0 || length > count - done || width > 16) return CORRUPT;
    const packed = summed ? length - 1 : length;
    const payload = at + (summed ? 8 : 6);
    const next = payload + 2 * ((packed * width + 15) >> 4);
    if (next > end) return CORRUPT;
    const first = wordAt(at + 4);
    const out = samples + 4 * done;
    store<i32>(out, <i32>(<i16>first) - shift);
    unpackBits(payload, packed, width, wordAt(payload - 2), summed, first, shift, summed ? out + 4 : out);
    at = next;
    done += length;
  }
  return end - at > 2 ? CORRUPT : count;
}
