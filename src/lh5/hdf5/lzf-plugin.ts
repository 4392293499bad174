const MISSING = "__errno_location";
/** One of the plugin's own functions. It returns 0, an address that nothing else uses. */
const STAND_IN = "H5PLget_plugin_type";
const HEADER_BYTES = 8;
const IMPORT_SECTION = 2;

/** A LEB128 number, and the position after it. */
function numberFrom(code: Uint8Array, at: number): [value: number, next: number] {
  if (code[at] < 0x80) return [code[at], at + 1];
  const [rest, next] = numberFrom(code, at + 1);
  return [128 * rest + (code[at] & 0x7f), next];
}

/**
 * The LZF plugin sets `errno` on a damaged chunk, or one of unstated size, through a function that
 * h5wasm does not export, which crashes HDF5. This renames that import in the plugin's code.
 */
export function withErrno(code: Uint8Array): Uint8Array<ArrayBuffer> {
  let section = HEADER_BYTES;
  let [size, start] = numberFrom(code, section + 1);
  while (code[section] !== IMPORT_SECTION) {
    section = start + size;
    [size, start] = numberFrom(code, section + 1);
  }
  const named = (name: string): string => String.fromCharCode(name.length) + name;
  const imports = String.fromCharCode(...code.subarray(start, start + size));
  const edited = Array.from(imports.replace(named(MISSING), named(STAND_IN)), (byte) => byte.charCodeAt(0));
  const editedSize = [0x80 | (edited.length & 0x7f), edited.length >> 7];
  return Uint8Array.from([
    ...code.subarray(0, section + 1),
    ...editedSize,
    ...edited,
    ...code.subarray(start + size),
  ]);
}
