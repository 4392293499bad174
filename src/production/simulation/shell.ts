import { type FaultContext, HpgeError } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";

/** Text as one word of a shell command. */
export function shellWord(text: string): string {
  return /^[\w./:+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function quotedWithin(quote: string, text: string): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  return quote === '"' ? text.replace(/["$`\\]/g, "\\$&") : shellWord(text);
}

const TOKEN = /\$_(?!\w)|\$\(|\$\{[^}]*\}|\{\{|\}\}|\{([A-Za-z_][\w.]*)\}|\\?[\s\S]/g;

/**
 * Puts values in place of `{name}` and `$_` in a shell command. Each stays one piece of text,
 * whether or not it stands in quotes. `{{` and `}}` give braces.
 */
export function fillCommand(
  command: string,
  values: ReadonlyMap<string, string>,
  context: FaultContext,
): string {
  let quote = "";
  // Quoting starts afresh inside $( ), and resumes after it.
  const outer: string[] = [];
  const tokens = new RegExp(TOKEN);
  let filled = "";
  for (let match = tokens.exec(command); match; match = tokens.exec(command)) {
    const [token, name = token === "$_" ? token : undefined] = match;
    if (name !== undefined) {
      const value = values.get(name);
      if (value === undefined) {
        const remedy = `${suggestFrom(name, values.keys())} For a literal brace, double it.`;
        throw new HpgeError(`${token} has no value here`, { ...context, remedy });
      }
      filled += quotedWithin(quote, value);
    } else if (quote === "'" && token.startsWith("\\")) {
      // In single quotes a backslash escapes nothing.
      filled += "\\";
      tokens.lastIndex = match.index + 1;
    } else {
      if (token === quote) quote = "";
      else if (quote === "" && (token === "'" || token === '"')) quote = token;
      else if ((token === "$(" && quote !== "'") || (token === "(" && quote === "")) {
        outer.push(quote);
        quote = "";
      } else if (token === ")" && quote === "") quote = outer.pop() ?? "";
      filled += token === "{{" || token === "}}" ? token[0] : token;
    }
  }
  if (quote !== "")
    throw new HpgeError(`a ${quote} is not closed`, { ...context, remedy: "Close the quote." });
  return filled;
}
