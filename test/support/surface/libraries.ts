import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import type { Fields, Surface } from './surface.ts';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const LIBRARIES = ['bsdp', 'dhcp', 'tftp'];
const indexOf = (library: string) => `${ROOT}libs/${library}/src/index.ts`;

/** The exports of the libraries that can be used alone, with their members and the parameters of each. */
export function librarySurface(): Surface {
  const { config } = ts.readConfigFile(`${ROOT}tsconfig.base.json`, (path) => ts.sys.readFile(path));
  const { options } = ts.parseJsonConfigFileContent({ ...config, files: [] }, ts.sys, ROOT);
  // Without Node's types it is quicker, and what a class inherits from Node is left out.
  const program = ts.createProgram(LIBRARIES.map(indexOf), { ...options, types: [], lib: ['lib.es2022.d.ts'] });
  const checker = program.getTypeChecker();
  const surface: Surface = {};
  /** The types that callers pass in, to which no required member may be added. */
  const passed = new Set<ts.Type>();

  const membersOf = (type: ts.Type) => checker.getPropertiesOfType(type).filter(isOurs);

  function addCalls(name: string, type: ts.Type) {
    const [signature] = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    if (!signature) return;
    const fields: Fields = (surface[`takes ${name}()`] = {});
    for (const [place, parameter] of signature.parameters.entries()) {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
      const optional = checker.isOptionalParameter(declaration) || declaration.dotDotDotToken;
      fields[place + 1] = optional ? [] : ['required'];
      passed.add(checker.getTypeOfSymbol(parameter).getNonNullableType());
    }
  }

  const types = LIBRARIES.flatMap((library) => {
    const index = checker.getSymbolAtLocation(program.getSourceFile(indexOf(library))!)!;
    const exported = checker.getExportsOfModule(index);
    surface[`gives @bootline/${library}`] = Object.fromEntries(exported.map(({ name }) => [name, []]));
    return exported.map((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const name = `@bootline/${library} ${alias.name}`;
      const value = checker.getTypeOfSymbol(symbol);
      const isClass = Boolean(symbol.flags & ts.SymbolFlags.Class);
      const type = symbol.flags & ts.SymbolFlags.Variable ? value : checker.getDeclaredTypeOfSymbol(symbol);
      addCalls(name, value);
      for (const member of isClass ? [...membersOf(value), ...membersOf(type)] : [])
        addCalls(`${name}.${member.name}`, checker.getTypeOfSymbol(member));
      return { name, type, isClass };
    });
  });

  for (const { name, type, isClass } of types) {
    const required = passed.has(type) && !isClass ? membersOf(type).filter(isRequired) : [];
    const fields: Fields = {};
    for (const one of type.isUnion() ? type.types : [type]) {
      if (one.isStringLiteral()) (fields['(value)'] ??= []).push(`=${one.value}`);
      for (const member of membersOf(one))
        fields[member.name] = required.some((each) => each.name === member.name) ? ['required'] : [];
    }
    // Each is listed as taken, so that a type keeps its line when a function begins to take it.
    if (Object.keys(fields).length > 0) surface[`takes ${name}`] = fields;
  }
  return surface;
}

const isRequired = (member: ts.Symbol) => !(member.flags & ts.SymbolFlags.Optional);

/** Public, and declared in a library rather than by the language. */
function isOurs({ name, declarations: [declaration] = [] }: ts.Symbol) {
  return (
    declaration?.getSourceFile().fileName.startsWith(`${ROOT}libs/`) === true &&
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === 'internal') &&
    !/^(#|__)/.test(name)
  );
}
