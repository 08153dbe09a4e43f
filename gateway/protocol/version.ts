/** Filled in from package.json by the build. */
declare const PACKAGE_VERSION: string;

export const SOFTWARE_VERSION = PACKAGE_VERSION;
export const HSP_VERSION = '1.0.0';
export const HARDWARE_VERSION = '1';
export const DEVICE_NAME = 'Holoseat';
