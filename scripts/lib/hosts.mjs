// Several hosts on this machine: network namespaces on a bridge, with delay and jitter between them.
// Nothing in them has a route to anywhere else. It needs Linux, and root.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installDebian } from "./install.mjs";
import { fail } from "./shell.mjs";
import { which } from "./system.mjs";

const SUBNET = "10.77.0";
const HUB_ADDRESS = `${SUBNET}.254`;

/** @param {string} line split at every space */
function must(line) {
  const [program = "", ...args] = line.split(" ");
  const done = spawnSync(program, args, { encoding: "utf8" });
  if (done.status !== 0) throw new Error(`${line}: ${done.error?.message ?? done.stderr.trim()}`);
}

export class Hosts {
  #folder = mkdtempSync(join(tmpdir(), "elastic-hosts-"));
  #prefix = `elastic${process.pid}-`;
  /** @type {string[]} */
  #namespaces = [];
  /** @type {import("node:child_process").ChildProcess[]} */
  #wires = [];
  /** @type {string[]} */
  addresses = [];

  /** @param {number} count
   * @param {number} delay @param {number} jitter in whole milliseconds, on each host's own link */
  async connect(count, delay, jitter) {
    if (process.getuid?.() !== 0) fail("Making network namespaces needs Linux, and root.");
    if (!["ip", "vde_switch", "wirefilter"].every((tool) => which(tool))) {
      const packages = ["iproute2", "vde-switch", "vde-wirefilter"];
      installDebian("iproute2 and VDE", packages, "Install them.");
    }
    const hub = this.#namespace("hub");
    for (const line of [
      "link add lan type bridge",
      `addr add ${HUB_ADDRESS}/24 dev lan`,
      "link set lan up",
    ]) {
      must(`ip -n ${hub} ${line}`);
    }
    for (let number = 1; number <= count; number++) {
      const host = this.#namespace(String(number));
      must(`ip -n ${hub} link add near${number} type veth peer name lan netns ${host}`);
      must(`ip -n ${host} addr add ${SUBNET}.${number}/24 dev lan`);
      must(`ip -n ${host} link set lan up`);
      const isDelayed = delay + jitter > 0;
      const bridge = isDelayed
        ? await this.#delayedBridge(hub, number, `${delay}+${jitter}`)
        : "lan";
      must(`ip -n ${hub} link set near${number} master ${bridge} up`);
      this.addresses.push(`${SUBNET}.${number}`);
    }
    // What ssh is to a real cluster. Open MPI tells hosts apart by their names.
    const agent = `#!/bin/sh
host=${this.#prefix}\${1##*.}; shift
exec ip netns exec $host unshare --uts sh -c "hostname $host; $*"
`;
    writeFileSync(join(this.#folder, "agent"), agent, { mode: 0o755 });
  }

  /** @param {string} suffix */
  #namespace(suffix) {
    const name = this.#prefix + suffix;
    must(`ip netns add ${name}`);
    this.#namespaces.push(name);
    must(`ip -n ${name} link set lo up`);
    return name;
  }

  /** A bridge from which frames reach the LAN through VDE's wirefilter, which needs no netem.
   * @param {string} hub @param {number} number @param {string} delay */
  async #delayedBridge(hub, number, delay) {
    const [bridge, inner, outer] = [`side${number}`, `inner${number}`, `outer${number}`];
    for (const line of [
      `link add ${bridge} up type bridge`,
      `tuntap add ${inner} mode tap`,
      `tuntap add ${outer} mode tap`,
      `link set ${inner} master ${bridge} up`,
      `link set ${outer} master lan up`,
    ]) {
      must(`ip -n ${hub} ${line}`);
    }
    const socket = join(this.#folder, bridge);
    // Each ends when its standard input does, and so with this process.
    const start = (/** @type {string[]} */ ...command) =>
      this.#wires.push(
        spawn("ip", ["netns", "exec", hub, ...command], { stdio: ["pipe", "ignore", "ignore"] }),
      );
    start("vde_switch", "--hub", "--tap", inner, "--sock", socket);
    for (let tries = 0; !existsSync(join(socket, "ctl")); tries++) {
      if (tries === 500) throw new Error("vde_switch did not start");
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    start("wirefilter", "-v", `${socket}:tap://${outer}`, "-d", delay);
    return bridge;
  }

  /** The start of a command line that runs a program on the first so many hosts, over TCP.
   * @param {number} ranks */
  mpirun(ranks) {
    const settings = {
      plm_rsh_agent: join(this.#folder, "agent"),
      plm_rsh_no_tree_spawn: 1,
      pml: "ob1",
      btl: "self,tcp",
      btl_tcp_if_include: "lan",
      oob_tcp_if_include: "lan",
      // Each host takes all the cores for its own.
      mpi_yield_when_idle: 1,
    };
    return [
      ...["ip", "netns", "exec", `${this.#prefix}hub`, "mpirun", "--allow-run-as-root"],
      ...Object.entries(settings).flatMap(([name, value]) => ["--mca", name, String(value)]),
      ...[
        "--bind-to",
        "none",
        "--host",
        this.addresses.slice(0, ranks).join(),
        "-n",
        String(ranks),
      ],
    ];
  }

  close() {
    for (const wire of this.#wires.splice(0)) wire.kill();
    for (const name of this.#namespaces.splice(0)) spawnSync("ip", ["netns", "delete", name]);
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
