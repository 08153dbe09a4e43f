import type { Duplex } from 'node:stream';
import { type OpenPort, serialPort } from '../platform/serial/port.js';
import { Channel, streamPort } from './channel.js';
import { Connection } from './connection.js';
import {
  byte,
  featureBits,
  modeBits,
  signatureBits,
  whole,
  type BlockOptions,
  type FeatureOptions,
  type LineMode,
  type Pixy2Options,
} from './options.js';
import { FRAME, REPLY, REQUEST, word } from './packet.js';
import { type Block, decodeBlocks, decodeFeatures, decodeVersion, type LineFeatures, type Version } from './replies.js';

const SERVO_MAX = 1000;
const turn = (angleDeg: number): number[] => word(whole('the angle', angleDeg, -180, 180));

/** A Pixy2 camera. Calls may overlap; they take turns. The names are those of the maker's packet reference. */
export class Pixy2 {
  private constructor(private readonly connection: Connection) {}

  /** `port` is a serial path, a Node stream, or a function that opens a byte port of your own. */
  static async open(port: string | Duplex | OpenPort, options: Pixy2Options = {}): Promise<Pixy2> {
    const { baudRate = 19200, timeoutMs = 250, retries = 2, busyMs = 5000 } = options;
    const channel = new Channel({ timeoutMs, retries });
    if (typeof port === 'string') await channel.open(serialPort(port, baudRate));
    else await channel.open(typeof port === 'function' ? port : streamPort(port));
    return new Pixy2(new Connection(channel, busyMs));
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  async getVersion(): Promise<Version> {
    return decodeVersion(await this.connection.ask({ type: REQUEST.version, reply: REPLY.version }));
  }

  /** The frame of the program that is running. */
  async getResolution(): Promise<{ width: number; height: number }> {
    const payload = await this.connection.ask({ type: REQUEST.resolution, payload: [0], reply: REPLY.resolution });
    return { width: payload.readUInt16LE(0), height: payload.readUInt16LE(2) };
  }

  getFPS(): Promise<number> {
    return this.connection.result({ type: REQUEST.fps });
  }

  async setCameraBrightness(brightness: number): Promise<void> {
    await this.connection.result({ type: REQUEST.brightness, payload: [byte('brightness', brightness)] });
  }

  /** Each from 0 to 1000; 500 is the middle. */
  async setServos(pan: number, tilt: number): Promise<void> {
    const payload = [...word(whole('pan', pan, 0, SERVO_MAX)), ...word(whole('tilt', tilt, 0, SERVO_MAX))];
    await this.connection.result({ type: REQUEST.servos, payload });
  }

  async setLED(red: number, green: number, blue: number): Promise<void> {
    const payload = [byte('red', red), byte('green', green), byte('blue', blue)];
    await this.connection.result({ type: REQUEST.led, payload });
  }

  /** `upper` is the two white LEDs, `lower` the colour LED at full white. */
  async setLamp(upper: boolean, lower: boolean): Promise<void> {
    await this.connection.result({ type: REQUEST.lamp, payload: [upper ? 1 : 0, lower ? 1 : 0] });
  }

  /** The next frame's colour blocks, largest first. */
  async getBlocks({ signatures, maxBlocks = 255, wait }: BlockOptions = {}): Promise<Block[]> {
    const payload = [signatureBits(signatures), byte('maxBlocks', maxBlocks)];
    const request = { type: REQUEST.blocks, payload, reply: REPLY.blocks };
    return decodeBlocks(await this.connection.ask(request, 'color_connected_components', wait));
  }

  /** The vector being followed, with the intersection and barcodes that it meets. */
  getMainFeatures(options: FeatureOptions = {}): Promise<LineFeatures> {
    return this.features(0, options);
  }

  getAllFeatures(options: FeatureOptions = {}): Promise<LineFeatures> {
    return this.features(1, options);
  }

  async setMode(mode: LineMode): Promise<void> {
    await this.connection.result({ type: REQUEST.mode, payload: [modeBits(mode)] }, 'line_tracking');
  }

  /** 0 is straight on, 90 left and -90 right. */
  async setNextTurn(angleDeg: number): Promise<void> {
    await this.connection.result({ type: REQUEST.nextTurn, payload: turn(angleDeg) }, 'line_tracking');
  }

  async setDefaultTurn(angleDeg: number): Promise<void> {
    await this.connection.result({ type: REQUEST.defaultTurn, payload: turn(angleDeg) }, 'line_tracking');
  }

  async setVector(index: number): Promise<void> {
    await this.connection.result({ type: REQUEST.vector, payload: [byte('index', index)] }, 'line_tracking');
  }

  async reverseVector(): Promise<void> {
    await this.connection.result({ type: REQUEST.reverseVector, once: true }, 'line_tracking');
  }

  /** The colour at a pixel. `saturate` scales it up until its strongest part is 255. */
  async getRGB(x: number, y: number, saturate = true): Promise<{ red: number; green: number; blue: number }> {
    const place = [...word(whole('x', x, 0, FRAME.width - 1)), ...word(whole('y', y, 0, FRAME.height - 1))];
    const request = { type: REQUEST.rgb, payload: [...place, saturate ? 1 : 0], reply: REPLY.result };
    const colour = await this.connection.ask(request, 'video');
    return { red: colour.readUInt8(2), green: colour.readUInt8(1), blue: colour.readUInt8(0) };
  }

  private async features(all: 0 | 1, { features, wait }: FeatureOptions): Promise<LineFeatures> {
    const request = { type: REQUEST.features, payload: [all, featureBits(features)], reply: REPLY.features };
    return decodeFeatures(await this.connection.ask(request, 'line_tracking', wait));
  }
}
