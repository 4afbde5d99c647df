import { hostsIn, osOf, serialOf } from './estate.js';

/** The week after which Ansible's key no longer opens some hosts. */
export const lockedOutAfter = 19;
const lockedOut = ['ams-mq02', 'dub-db07', 'vie-mq05'];

/** What `ansible -m setup` gathers from the database and queue hosts in a week. */
export function factsIn(week: number): object[] {
  return hostsIn(week)
    .filter(({ role }) => role === 'db' || role === 'mq')
    .filter(({ name }) => week <= lockedOutAfter || !lockedOut.includes(name))
    .map(({ name, role, ip, cpu, model }) => {
      const [distribution, version] = osOf(name, role, week).split(' ');
      return {
        ansible_hostname: name,
        ansible_fqdn: `${name}.example.net`,
        ansible_product_serial: serialOf(name),
        ansible_product_name: model,
        ansible_all_ipv4_addresses: [ip],
        ansible_distribution: distribution,
        ansible_distribution_version: version,
        ansible_processor_vcpus: cpu,
      };
    });
}

/** The virtual machines of the test lab. The last is a clone that has kept its UUID. */
export const labFacts = (): object[] =>
  [1, 2, 3, 4, 4].map((image, index) => ({
    ansible_hostname: `lab-vm0${index + 1}`,
    ansible_product_uuid: `4213c0d${image}-7a1e-4b52-9d30-5f8e21a6b70${image}`,
    ansible_all_ipv4_addresses: [`10.99.0.${index + 11}`],
    ansible_distribution: 'Debian',
    ansible_distribution_version: '13',
    ansible_processor_vcpus: 2,
    ansible_virtualization_role: 'guest',
  }));
