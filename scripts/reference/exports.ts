import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type JSDoc, Node, Project, SyntaxKind, ts } from "ts-morph";
import { root } from "../build/files.js";

type Exported = Map<string, Node[]>;

/** Each import path with its declaration file; where Node and browsers differ, Node's has more. */
function entryPoints(): [string, string][] {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries<string | { node: string }>(exports)
    .map(([path, target]) => [join("hpge", path), typeof target === "string" ? target : target.node])
    .filter(([, target]) => target.endsWith(".js"))
    .map(([name, target]) => [name, join(root, target.replace(/\.js$/, ".d.ts"))]);
}

function statementOf(declaration: Node): Node {
  return Node.isVariableDeclaration(declaration) ? declaration.getVariableStatementOrThrow() : declaration;
}

function commentsOf(declarations: Node[]): JSDoc[] {
  return declarations
    .map(statementOf)
    .flatMap((node) => (Node.isJSDocable(node) ? node.getJsDocs().slice(-1) : []));
}

function checkDocumented(entries: [string, Exported][]): void {
  const bare = entries.flatMap(([path, exported]) =>
    [...exported].filter(([, nodes]) => commentsOf(nodes).length === 0).map(([name]) => `${name} (${path})`),
  );
  if (bare.length > 0) throw new Error(`These exports have no doc comment: ${bare.join(", ")}`);
}

function section(name: string, declarations: Node[]): string {
  const statements = declarations.map(statementOf);
  const code = statements.map((node) =>
    node.getText().replace(/^(export )?(declare )?|^\s*#private;\n/gm, ""),
  );
  // Four backticks, as members' comments may hold fenced examples.
  const signature = `\`\`\`\`ts\n${code.join("\n")}\n\`\`\`\``;
  return `${[`### ${name}`, ...commentsOf(declarations).map((comment) => comment.getInnerText()), signature].join("\n\n")}\n`;
}

/** Our declarations that `declaration` names. */
function namedBy(declaration: Node): [string, Node][] {
  return declaration.getDescendantsOfKind(SyntaxKind.Identifier).flatMap((identifier) => {
    const symbol = identifier.getSymbol();
    const target = symbol?.getAliasedSymbol() ?? symbol;
    return (target?.getDeclarations() ?? [])
      .filter((node) => Node.isSourceFile(statementOf(node).getParent()))
      .filter((node) => node.getSourceFile().getFilePath().startsWith(join(root, "dist")))
      .map((node): [string, Node] => [identifier.getText(), node]);
  });
}

/** Types that signatures use but no entry point exports: a change to them is a change of the surface too. */
function supportingTypes(exported: Exported, known: Set<Node>): [string, Node[]][] {
  const found: [string, Node[]][] = [];
  const queue = [...exported.values()].flat();
  for (const declaration of queue) {
    for (const [name, node] of namedBy(declaration)) {
      if (known.has(node)) continue;
      known.add(node);
      queue.push(node);
      found.push([name, [node]]);
    }
  }
  return found;
}

function sections(entries: Iterable<[string, Node[]]>): string[] {
  return [...entries]
    .sort(([a], [b]) => a.localeCompare(b, "en"))
    .map(([name, nodes]) => section(name, nodes));
}

/** A page for each import path, from the declarations in `dist/`. */
export function exportPages(): Map<string, string> {
  const project = new Project({
    compilerOptions: { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
  });
  const entries = entryPoints().map(([name, file]): [string, Exported] => [
    name,
    new Map(project.addSourceFileAtPath(file).getExportedDeclarations()),
  ]);
  checkDocumented(entries);
  const known = new Set(entries.flatMap(([, exported]) => [...exported.values()].flat()));
  return new Map(
    entries.map(([name, exported]) => {
      const supporting = sections(supportingTypes(exported, known));
      const text = [
        `# \`${name}\`\n\nMade from the doc comments by \`npm run reference\`.\n\n## Exports\n`,
        ...sections(exported),
        ...(supporting.length > 0 ? ["## Types that the exports use\n", ...supporting] : []),
      ];
      return [`${name.split("/").at(-1)}.md`, text.join("\n")];
    }),
  );
}
