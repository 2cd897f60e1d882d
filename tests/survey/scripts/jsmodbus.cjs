// Usage: jsmodbus.cjs HOST:PORT. It connects again when the socket closes.
const net = require("node:net");
const modbus = require("jsmodbus");
const poll = require("./poll.cjs");

const [host, port] = process.argv[2].split(":");
const socket = new net.Socket();
const client = new modbus.client.TCP(socket, 1, 500);
const connect = () => socket.connect({ host, port: Number(port) });
socket.on("error", (error) => console.log("link error -", error.message));
socket.on("close", () => setTimeout(connect, 200));
socket.once("connect", () =>
  poll(async (register) => (await client.readHoldingRegisters(register, 2)).response.body.valuesAsBuffer),
);
connect();
