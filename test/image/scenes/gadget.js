import { eventually } from '../machine.js';

/** dummy_hcd joins a USB device controller to a host port in the same kernel. The namespace "pc" is the far end. */
export async function gadget(t, machine) {
  await machine.run('modprobe -d /run/test/usr -a cdc_ncm dummy_hcd');
  const adapter = await eventually('the adapter', () => machine.run('ls /sys/bus/usb/drivers/cdc_ncm/*:1.0/net'));
  await machine.run(
    `udevadm settle; ip netns add pc; ip link set ${adapter} netns pc; ip -n pc link set ${adapter} up`,
  );

  const lease = await machine.run(`ip netns exec pc busybox udhcpc -i ${adapter} -q -n -t 60 -s /run/test/print-lease`);
  t.match(
    lease,
    /^address=192\.168\.81\.\d+ router= dns=$/m,
    'the PC gets an address, and keeps its own route and DNS',
  );
  const page = await machine.run('ip netns exec pc busybox wget -qO- http://192.168.81.1/');
  t.match(page, /<title>Holoseat/, 'the page answers over USB');

  const answer = await eventually('HSP', () =>
    machine.run(`
      exec 3<>/dev/ttyACM0
      stty raw -echo 115200 <&3
      echo '?' >&3
      timeout 10 grep -m 1 '^R' <&3`),
  );
  t.equal(answer, 'R', 'the serial port speaks HSP');

  // Its thousands of timer interrupts a second would slow every later scene.
  await machine.run('rmmod dummy_hcd');
}
