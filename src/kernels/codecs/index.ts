// The waveform codecs. They work on one trace of int32 samples at a time, and may read and write
// up to 64 bytes past the end of each buffer.
export { decodeRadware, encodeRadware } from "./radware";
export { convertToFloat32, narrowTo16Bits, widen16Bits } from "./samples";
export { decodeVarint, encodeVarint } from "./varint";
