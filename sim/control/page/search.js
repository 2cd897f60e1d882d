// Which registers a search finds.
/** @import {Register} from "./types.js" */
import { addressText, covers, readPlaces } from "./address.js";

/** @param {Register} register */
function textOf({ name, label, description, table, type, unit }) {
  return [name, label, description, table ?? "variable", type, unit].join(" ").toLowerCase();
}

/** Those whose address, as the table shows it, starts with `word`. @param {Register[]} registers @param {string} word */
function startingWith(registers, word) {
  return registers.filter((register) =>
    addressText(register).toLowerCase().startsWith(word) || register.address?.toString().startsWith(word));
}

/**
 * The registers that match every word of `query`. Those that are found by their address come first.
 * @param {Register[]} registers
 * @param {string} query
 */
export function findRegisters(registers, query) {
  const tables = new Set(registers.map(({ table }) => table));
  let found = registers;
  for (const word of query.toLowerCase().match(/\S+/g) ?? []) {
    const places = readPlaces(word, tables);
    const exact = found.filter((register) => places.some((place) => covers(register, place)));
    // An address that nothing has may be one that is still being typed.
    const isUnfinished = exact.length === 0 && /^\d/.test(word);
    const byAddress = isUnfinished ? startingWith(found, word) : exact;
    const byText = found.filter((register) => textOf(register).includes(word));
    found = [...new Set([...byAddress, ...byText])];
  }
  return found;
}
