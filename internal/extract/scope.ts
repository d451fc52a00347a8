import { relative } from "node:path";
import ts from "typescript";
import type { Diagnostic, Position } from "../../schema/diagnostic.ts";
import type { Ref } from "../../schema/model.ts";
import type { LoadedProgram, ModuleInput } from "./compiler.ts";
import { stubModule } from "./platform.ts";
import { declaredName, parseImportName } from "./stub-names.ts";

/** The module being extracted, and the questions that every part of the extraction asks about its code. */
export class Scope {
  readonly module: string;
  readonly checker: ts.TypeChecker;
  readonly files: ts.SourceFile[];
  readonly diagnostics: Diagnostic[] = [];
  readonly #root: string;
  readonly #input: ModuleInput;

  constructor(root: string, input: ModuleInput, { program, files }: LoadedProgram) {
    this.module = input.name;
    this.checker = program.getTypeChecker();
    this.files = files;
    this.#root = root;
    this.#input = input;
  }

  /** Whether `node` is in the module's folder. */
  isOwn(node: ts.Node): boolean {
    const path = node.getSourceFile().fileName;
    return this.#input.files.includes(path) || this.#input.ownerOf(path) === this.module;
  }

  /** Whether `node` is in the module's folder or in shared code, and not in a package. */
  isUserCode(node: ts.Node): boolean {
    return this.files.includes(node.getSourceFile());
  }

  /** The place of a node, or of its name if it has one. */
  position(node: ts.Node): Position {
    const name = ts.getNameOfDeclaration(node as ts.Declaration) ?? node;
    return this.positionAt(node.getSourceFile(), name.getStart());
  }

  positionAt(file: ts.SourceFile, offset: number): Position {
    return positionIn(this.#root, file, offset);
  }

  report(where: ts.Node | Position, message: string, hint?: string): undefined {
    this.diagnostics.push({ message, pos: "line" in where ? where : this.position(where), ...(hint && { hint }) });
  }

  /** What a name stands for, through any imports and re-exports. */
  symbolAt(node: ts.Node): ts.Symbol | undefined {
    const symbol =
      node.parent && ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
        ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
        : this.checker.getSymbolAtLocation(node);
    return symbol && this.resolve(symbol);
  }

  resolve(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** The declaration of another module that `symbol` is the stub of. */
  imported(symbol: ts.Symbol | undefined): Ref | undefined {
    const declaration = symbol?.declarations?.[0];
    if (!symbol || !declaration || symbol.flags & (ts.SymbolFlags.Property | ts.SymbolFlags.Module)) return undefined;
    const module = stubModule(declaration.getSourceFile().fileName);
    return module === undefined ? undefined : { ...parseImportName(module), name: declaredName(symbol.name) };
  }

  /** The name under which the file of `node` exports `symbol`. */
  exportName(node: ts.Node, symbol: ts.Symbol): string | undefined {
    const file = this.checker.getSymbolAtLocation(node.getSourceFile());
    return (file && this.checker.getExportsOfModule(file))?.find((exported) => this.resolve(exported) === symbol)?.name;
  }

  doc(symbol: ts.Symbol | undefined): { doc?: string } {
    const text = ts.displayPartsToString(symbol?.getDocumentationComment(this.checker));
    const doc = text.replace(/\r\n?/g, "\n").trim();
    return doc === "" ? {} : { doc };
  }
}

export function positionIn(root: string, file: ts.SourceFile, offset: number): Position {
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return { file: relative(root, file.fileName), line: line + 1, column: character + 1 };
}

/** `node` without the parentheses and assertions around it. */
export function unwrap(node: ts.Expression): ts.Expression {
  const wrapped =
    ts.isParenthesizedExpression(node) ||
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  return wrapped ? unwrap(node.expression) : node;
}

export function eachNode(node: ts.Node, visit: (node: ts.Node) => void): void {
  visit(node);
  node.forEachChild((child) => eachNode(child, visit));
}
