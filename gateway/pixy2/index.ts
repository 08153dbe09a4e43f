export type { BytePort, OpenPort, PortListener } from '../platform/serial/port.js';
export { Pixy2 } from './client.js';
export { Pixy2Error, type Pixy2Reason } from './errors.js';
export type { BlockOptions, FeatureOptions, FrameOptions, LineMode, Pixy2Options } from './options.js';
export type { Barcode, Block, Intersection, LineFeatures, Vector, Version } from './replies.js';
