/** The names along a path; none for the root. */
export function namesIn(path: string): string[] {
  return path.split("/").filter((name) => name !== "" && name !== ".");
}

/** An absolute path without doubled or trailing slashes. */
export function joinPath(...parts: string[]): string {
  return `/${namesIn(parts.join("/")).join("/")}`;
}

export function parentOf(path: string): string {
  return joinPath(...namesIn(path).slice(0, -1));
}

export function lastName(path: string): string {
  return namesIn(path).at(-1) ?? "";
}
