import { HpgeError } from "../errors.js";

const EXPLANATIONS: Record<string, readonly [problem: string, remedy: string]> = {
  ENOENT: ["no such file or folder", "Check the path."],
  ENOTDIR: ["a part of the path is not a folder", "Check the path."],
  EEXIST: ["a file stands where a folder is needed", "Choose another path."],
  EISDIR: ["this is a folder", "Name a file."],
  ENXIO: ["this is a socket or a device that cannot be opened", "Name a file or a pipe."],
  ELOOP: ["the path's links form a loop", "Check the path."],
  ENAMETOOLONG: ["the name is too long", "Shorten it."],
  EACCES: ["permission denied", "Check its permissions, or choose another path."],
  EPERM: ["permission denied", "Check its permissions, or choose another path."],
  EROFS: ["the file system is read-only", "Choose another path."],
  ENOSPC: ["the disk is full", "Free some space, or write elsewhere."],
  EDQUOT: ["the disk quota is used up", "Free some space, or write elsewhere."],
  EFBIG: ["the file outgrew the size allowed here", "Write elsewhere, or raise the limit."],
};

/** Turns an operating-system error into an `HpgeError` that names `file`; others pass unchanged. */
export function explainFileError(error: unknown, file?: string): unknown {
  const { code = "", path } = (error ?? {}) as NodeJS.ErrnoException;
  if (!Object.hasOwn(EXPLANATIONS, code)) return error;
  const [problem, remedy] = EXPLANATIONS[code];
  return new HpgeError(problem, { file: file ?? path, remedy });
}
