import ts from "typescript";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Link } from "./compiler.ts";
import { isPlatformFile } from "./platform.ts";
import { platformRoot, sdkFolder, stubsFolder } from "./platform-types.ts";
import { positionIn } from "./scope.ts";

/** "Implicitly has an 'any' type" and "is of type 'unknown'": what an import that did not resolve leads to. */
const followUpCodes = [7006, 7019, 7031, 7053, 18046, 2571];
const noSuchExportCodes = [2305, 2339, 2694, 2724];
const noSuchModuleCode = 2307;

/** The checker's errors in our form. `unresolved` are imports whose failure is reported in other words. */
export function typeErrors(
  root: string,
  errors: readonly ts.Diagnostic[],
  unresolved: Link[],
  topicsOf: (module: string) => string[] = () => [],
): Diagnostic[] {
  const explained = ({ file, start, code }: ts.Diagnostic): boolean =>
    unresolved.length > 0 &&
    (followUpCodes.includes(code) ||
      unresolved.some((link) => link.file === file && link.literal.getStart() === start));
  return errors
    .filter((error) => error.category === ts.DiagnosticCategory.Error && !explained(error))
    .map((error) => {
      const { file, start = 0 } = error;
      const message = ts
        .flattenDiagnosticMessageText(error.messageText, "\n")
        .replaceAll(`${platformRoot}/${stubsFolder}/`, "ftl/")
        .replaceAll(`${platformRoot}/${sdkFolder}/`, "ftl/")
        .replaceAll(`${root}/`, "");
      const pos = file && !isPlatformFile(file.fileName) ? positionIn(root, file, start) : undefined;
      const hint = hintFor(error.code, message, topicsOf);
      return { message: message.replace(/$/m, ` (TS${error.code})`), ...(pos && { pos }), ...(hint && { hint }) };
    });
}

/** Whether the code names something that another module does not export. */
export function isMissingExport({ code, messageText }: ts.Diagnostic): boolean {
  const message = ts.flattenDiagnosticMessageText(messageText, "\n");
  return (
    noSuchExportCodes.includes(code) &&
    ['"ftl/', `${platformRoot}/${stubsFolder}/`].some((start) => message.includes(start))
  );
}

function hintFor(code: number, message: string, topicsOf: (module: string) => string[]): string | undefined {
  const module = /"ftl\/([\w-]+)"/.exec(message)?.[1];
  if (module && module !== "builtin" && noSuchExportCodes.includes(code)) {
    const shares = `${module} shares only what it exports, as with //ftl:verb export above a function, or //ftl:export above a topic`;
    const topics = topicsOf(module).join(" or ");
    return topics
      ? `${shares}\n  a topic goes by the name given to topic(), not by its constant's: import ${topics}`
      : shares;
  }
  const realm = /"ftl\/@([\w-]+)\//.exec(message)?.[1];
  if (realm && noSuchExportCodes.includes(code)) return `if it is new, fetch it with ftl realm update ${realm}`;
  const isPackage = code === noSuchModuleCode && /module '[\w@]/.test(message);
  return isPackage ? "install the package, or add the alias to the paths in tsconfig.json" : undefined;
}
