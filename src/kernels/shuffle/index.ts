// HDF5's shuffle filter stores the first bytes of all elements, then all second bytes, and so on.

/** Merges the halves of `bytes` bytes into `out`, a unit of `unit` bytes from each in turn. */
function interleave(halves: usize, bytes: i32, unit: i32, out: usize): void {
  const half = bytes >> 1;
  let at = 0;
  for (; at + 16 <= half; at += 16) {
    const a = v128.load(halves + at);
    const b = v128.load(halves + half + at);
    const to = out + 2 * at;
    if (unit === 1) {
      v128.store(to, i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
      v128.store(to, i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
    } else if (unit === 2) {
      v128.store(to, i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11));
      v128.store(to, i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15), 16);
    } else {
      v128.store(to, i32x4.shuffle(a, b, 0, 4, 1, 5));
      v128.store(to, i32x4.shuffle(a, b, 2, 6, 3, 7), 16);
    }
  }
  for (; at < half; at += unit) {
    memory.copy(out + 2 * at, halves + at, unit);
    memory.copy(out + 2 * at + unit, halves + half + at, unit);
  }
}

/** Restores `count` elements of 1, 2, 4 or 8 bytes. Returns where they end up: at `planes` or at `spare`. */
export function unshuffle(planes: usize, spare: usize, count: i32, size: i32): usize {
  let from = planes;
  let to = spare;
  for (let unit = 1; unit < size; unit *= 2) {
    const pair = 2 * unit * count;
    for (let at = 0; at < count * size; at += pair) interleave(from + at, pair, unit, to + at);
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}

/** The inverse of `interleave`. */
function separate(merged: usize, bytes: i32, unit: i32, out: usize): void {
  const half = bytes >> 1;
  let at = 0;
  for (; at + 16 <= half; at += 16) {
    const a = v128.load(merged + 2 * at);
    const b = v128.load(merged + 2 * at, 16);
    const to = out + at;
    if (unit === 1) {
      v128.store(to, i8x16.shuffle(a, b, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30));
      v128.store(to + half, i8x16.shuffle(a, b, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31));
    } else if (unit === 2) {
      v128.store(to, i16x8.shuffle(a, b, 0, 2, 4, 6, 8, 10, 12, 14));
      v128.store(to + half, i16x8.shuffle(a, b, 1, 3, 5, 7, 9, 11, 13, 15));
    } else {
      v128.store(to, i32x4.shuffle(a, b, 0, 2, 4, 6));
      v128.store(to + half, i32x4.shuffle(a, b, 1, 3, 5, 7));
    }
  }
  for (; at < half; at += unit) {
    memory.copy(out + at, merged + 2 * at, unit);
    memory.copy(out + half + at, merged + 2 * at + unit, unit);
  }
}

/** The inverse of `unshuffle`. */
export function shuffle(elements: usize, spare: usize, count: i32, size: i32): usize {
  let from = elements;
  let to = spare;
  for (let unit = size >> 1; unit > 0; unit >>= 1) {
    const pair = 2 * unit * count;
    for (let at = 0; at < count * size; at += pair) separate(from + at, pair, unit, to + at);
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}

/** Joins `count` pieces of `width` bytes that lie `stride` apart. May read and write 15 bytes too far. */
export function joinPieces(first: usize, stride: i32, count: i32, width: i32, out: usize): void {
  for (let piece = 0; piece < count; piece++) {
    const from = first + piece * stride;
    const to = out + piece * width;
    for (let at = 0; at < width; at += 16) v128.store(to + at, v128.load(from + at));
  }
}
