// A small Modbus TCP master for an OHR-D23.

import { connect } from "node:net";

const HEADER_SIZE = 6; // Up to the length field, which counts the rest.
const TIMEOUT_MS = 5000;

/**
 * Reads a 32-bit value from unit 1.
 * @param {string} address HOST:PORT
 * @param {number} register
 */
export async function readLong(address, register) {
  const { hostname, port } = new URL(`tcp://${address}`);
  const socket = connect(Number(port), hostname);
  socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error("no reply")));
  socket.write(Buffer.from([0, 1, 0, 0, 0, 6, 1, 3, register >> 8, register & 0xff, 0, 2]));
  let reply = Buffer.alloc(0);
  for await (const more of socket) {
    reply = Buffer.concat([reply, more]);
    const isWhole = reply.length >= HEADER_SIZE && reply.length >= HEADER_SIZE + reply.readUInt16BE(4);
    if (!isWhole) continue;
    const isException = (reply[7] & 0x80) !== 0;
    if (isException) throw new Error(`exception ${reply[8]}`);
    return reply.readInt32BE(9);
  }
  throw new Error("the meter hung up");
}

/** Phase A, in volts. @param {string} address */
export async function readVoltage(address) {
  return (await readLong(address, 0x0100)) / 100;
}
