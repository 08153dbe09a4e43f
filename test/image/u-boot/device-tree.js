import { execFileSync } from 'node:child_process';

const ECC = {
  none: 'nand-ecc-mode = "none";',
  soft_bch: 'nand-ecc-mode = "soft_bch"; nand-ecc-strength = <16>; nand-ecc-step-size = <1024>;',
};

/** Writes the tree for U-Boot's sandbox: a console and one NAND chip. */
export function writeDeviceTree(path, { id, pageBytes, spareBytes, blockPages, pages, ecc }) {
  const source = `/dts-v1/;
/ {
  #address-cells = <1>;
  #size-cells = <1>;
  chosen { stdout-path = "/serial"; };
  serial { compatible = "sandbox,serial"; bootph-all; };
  timer { compatible = "sandbox,timer"; clock-frequency = <1000000>; bootph-all; };
  reset { compatible = "sandbox,reset"; };
  nand-controller {
    compatible = "sandbox,nand";
    #address-cells = <1>;
    #size-cells = <0>;
    nand@0 {
      reg = <0>;
      ${ECC[ecc]}
      sandbox,id = [${id}];
      sandbox,pagesize = <${pageBytes}>;
      sandbox,oobsize = <${spareBytes}>;
      sandbox,erasesize = <${pageBytes * blockPages}>;
      sandbox,pages = <${pages}>;
      sandbox,err-count = <0>;
      sandbox,err-step-size = <1024>;
    };
  };
};`;
  execFileSync('dtc', ['-q', '-o', path], { input: source });
}
