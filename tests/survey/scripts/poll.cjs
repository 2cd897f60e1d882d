// The loop of the two Node masters: it reads two voltages five times a second, and logs what fails.
const { setTimeout: sleep } = require("node:timers/promises");

module.exports = async function poll(readTwoRegisters) {
  for (;;) {
    for (const [name, address] of [["voltage_a", 0x100], ["voltage_b", 0x102]]) {
      try {
        const bytes = await readTwoRegisters(address);
        console.log(name, bytes.readInt32BE(0) / 100);
      } catch (error) {
        console.log("could not read", name, "-", error.message);
      }
    }
    await sleep(200);
  }
};
