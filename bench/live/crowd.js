// @ts-check
// 60 Socket.io clients of the server at the given address. Prints a line once all are connected.
import { io } from 'socket.io-client';

const sockets = Array.from({ length: 60 }, () => io(process.argv[2], { forceNew: true, transports: ['websocket'] }));
await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.once('connect', () => resolve(socket)))));
console.log('connected');
