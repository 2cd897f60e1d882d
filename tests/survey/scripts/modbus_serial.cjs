// Usage: modbus_serial.cjs DEVICE | HOST:PORT. It opens the link again when the library says that it is closed.
const ModbusRTU = require("modbus-serial");
const poll = require("./poll.cjs");

const address = process.argv[2];
const [host, port] = address.split(":");
const client = new ModbusRTU();
client.setID(1);
client.setTimeout(500);
client.on("error", (error) => console.log("link error -", error.message));

poll(async (register) => {
  if (!client.isOpen) {
    await (port ? client.connectTCP(host, { port: Number(port) }) : client.connectRTUBuffered(address, { baudRate: 9600 }));
  }
  return (await client.readHoldingRegisters(register, 2)).buffer;
});
