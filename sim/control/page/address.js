// A register's address in the notations of manuals and masters.
/** @import {Register} from "./types.js" */

/** `digit` leads a reference such as 40257. Many meters serve a table under the functions of its `twin` too. */
const TABLES = [
  { name: "coil", mark: " C", digit: "0", twin: "discrete" },
  { name: "discrete", mark: " D", digit: "1", twin: "coil" },
  { name: "input", mark: " I", digit: "3", twin: "holding" },
  { name: "holding", mark: "", digit: "4", twin: "input" },
];

/** The forms that name no table. A word may fit two: 0100 is read as hex and as decimal. */
const NOTATIONS = [
  { pattern: /^0x([\da-f]+)$/, radix: 16 },
  { pattern: /^([\da-f]+)h$/, radix: 16 },
  { pattern: /^(0[\da-f]{3}|\d+[a-f][\da-f]*)$/, radix: 16 },
  { pattern: /^(\d+)$/, radix: 10 },
];

/** An address in one table, or in any. @typedef {{address: number, table?: string}} Place */

/** "0x0100", with a letter for any table but the holding registers. @param {Register} register */
export function addressText({ address, table }) {
  if (address === null) return "variable";
  const mark = TABLES.find(({ name }) => name === table)?.mark ?? "";
  return `0x${address.toString(16).toUpperCase().padStart(4, "0")}${mark}`;
}

/** "holding 256, reference 40257" @param {Register} register */
export function addressInWords({ address, table }) {
  if (address === null) return "In no table";
  const digit = TABLES.find(({ name }) => name === table)?.digit ?? "";
  return `${table} ${address}, reference ${digit}${String(address + 1).padStart(4, "0")}`;
}

/** @param {string} word @param {Set<string | null>} tables @returns {Place[]} */
function readReference(word, tables) {
  const [, digit, number] = /^(\d)(\d{4,5})$/.exec(word) ?? /^([134])x(\d+)$/.exec(word) ?? [];
  const table = TABLES.find((one) => one.digit === digit);
  if (!table) return [];
  return [{ address: Number(number) - 1, table: tables.has(table.name) ? table.name : table.twin }];
}

/**
 * All that a word can stand for.
 * @param {string} word In lower case.
 * @param {Set<string | null>} tables Those that the meter has.
 * @returns {Place[]}
 */
export function readPlaces(word, tables) {
  const plain = NOTATIONS.flatMap(({ pattern, radix }) => {
    const digits = pattern.exec(word)?.[1];
    return digits ? { address: parseInt(digits, radix) } : [];
  });
  return [...plain, ...readReference(word, tables)];
}

/** @param {Register} register @param {Place} place */
export function covers({ table, address, addresses }, place) {
  if (address === null || addresses === null) return false;
  if (place.table && place.table !== table) return false;
  return address <= place.address && place.address < address + addresses;
}
