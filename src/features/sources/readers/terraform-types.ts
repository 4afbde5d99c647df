/**
 * Where a type of resource has each fact: paths into its attributes, with spaces between them. The
 * first that has a value counts, and of addresses all do. Nothing else of a state is read.
 */
export interface MachineType {
  readonly kind?: 'host' | 'container';
  /** As the provider's firmware names itself, so that the layers agree. */
  readonly vendor?: string;
  readonly cloudId?: string;
  readonly uuid?: string;
  readonly hostname?: string;
  readonly ips?: string;
  readonly macs?: string;
  /** They are multiplied. */
  readonly cpus?: readonly string[];
  /** In MiB. */
  readonly memory?: string;
  readonly model?: string;
  readonly state?: string;
  readonly zone?: string;
  readonly tags?: string;
  /** The name of the machine that it runs on. */
  readonly host?: string;
}

/** What a type does not name itself. */
export const usualPaths = {
  hostname: 'name',
  state: 'status state',
  zone: 'availability_zone zone',
  tags: 'tags labels',
};

const aws: MachineType = {
  vendor: 'Amazon EC2',
  cloudId: 'id',
  hostname: 'private_dns',
  ips: 'private_ip public_ip secondary_private_ips ipv6_addresses',
  cpus: [
    'cpu_core_count cpu_options.core_count',
    'cpu_threads_per_core cpu_options.threads_per_core',
  ],
  model: 'instance_type',
  state: 'instance_state',
};

const google: MachineType = {
  vendor: 'Google',
  cloudId: 'instance_id',
  hostname: 'hostname name',
  ips: [
    'network_ip',
    'address',
    'ipv6_address',
    'access_config.nat_ip',
    'access_config.assigned_nat_ip',
    'ipv6_access_config.external_ipv6',
  ]
    .map((path) => `network_interface.${path}`)
    .join(' '),
  model: 'machine_type',
  state: 'current_status',
};

const azure: MachineType = {
  vendor: 'Microsoft Corporation',
  cloudId: 'id',
  uuid: 'virtual_machine_id',
  hostname: 'computer_name os_profile.computer_name name',
  ips: 'private_ip_address private_ip_addresses public_ip_address public_ip_addresses',
  model: 'size vm_size',
  zone: 'location',
};

const openStack: MachineType = {
  cloudId: 'id',
  // Nova gives a guest its id as the firmware's UUID.
  uuid: 'id',
  ips: 'access_ip_v4 access_ip_v6 floating_ip network.fixed_ip_v4 network.fixed_ip_v6 network.floating_ip',
  macs: 'network.mac',
  model: 'flavor_name',
  state: 'power_state',
};

const equinix: MachineType = {
  kind: 'host',
  cloudId: 'id',
  hostname: 'hostname',
  ips: 'network.address access_public_ipv4 access_private_ipv4 access_public_ipv6',
  macs: 'ports.mac',
  model: 'plan',
  zone: 'metro facility',
};

const scaleway: MachineType = {
  vendor: 'Scaleway',
  cloudId: 'id',
  ips: 'public_ip public_ips.address private_ip ipv6_address public_ipv6',
  model: 'type',
};
const exoscale: MachineType = {
  cloudId: 'id',
  ips: 'public_ip_address ipv6_address ip_address ip6_address networks.ip4address',
  macs: 'mac_address',
  model: 'type size',
};
const ibmClassic: MachineType = {
  cloudId: 'id',
  hostname: 'hostname name',
  ips: 'ipv4_address ipv4_address_private ipv6_address',
  cpus: ['cores cpu'],
  memory: 'memory ram',
};

export const machineTypes: ReadonlyMap<string, MachineType> = new Map(
  Object.entries({
    aws_instance: aws,
    aws_spot_instance_request: { ...aws, cloudId: 'spot_instance_id' },
    aws_lightsail_instance: {
      cloudId: 'arn',
      ips: 'private_ip_address public_ip_address ipv6_addresses',
      cpus: ['cpu_count'],
      model: 'bundle_id',
    },
    google_compute_instance: google,
    google_compute_instance_from_template: google,
    google_compute_instance_from_machine_image: google,
    azurerm_virtual_machine: azure,
    azurerm_linux_virtual_machine: azure,
    azurerm_windows_virtual_machine: azure,
    openstack_compute_instance_v2: openStack,
    opentelekomcloud_compute_instance_v2: openStack,
    vsphere_virtual_machine: {
      vendor: 'VMware, Inc.',
      uuid: 'uuid',
      hostname:
        'clone.customize.linux_options.host_name clone.customize.windows_options.computer_name name',
      ips: 'default_ip_address guest_ip_addresses ip_address network_interface.ipv4_address network_interface.ip_address',
      macs: 'network_interface.mac_address',
      cpus: ['num_cpus vcpu'],
      memory: 'memory',
      state: 'power_state',
      // Its tags are mere ids.
      tags: '',
    },
    proxmox_vm_qemu: {
      uuid: 'smbios.uuid',
      ips: 'default_ipv4_address default_ipv6_address ipconfig0 ipconfig1 ipconfig2',
      macs: 'network.macaddr',
      cpus: ['cpu.cores cores', 'cpu.sockets sockets'],
      memory: 'memory',
      state: 'vm_state',
      host: 'current_node target_node',
    },
    proxmox_lxc: {
      kind: 'container',
      hostname: 'hostname',
      ips: 'network.ip network.ip6',
      macs: 'network.hwaddr',
      cpus: ['cores'],
      memory: 'memory',
      host: 'target_node',
    },
    proxmox_virtual_environment_vm: {
      uuid: 'smbios.uuid',
      ips: 'ipv4_addresses ipv6_addresses initialization.ip_config.ipv4.address',
      macs: 'network_device.mac_address',
      cpus: ['cpu.cores', 'cpu.sockets'],
      memory: 'memory.dedicated',
      host: 'node_name',
    },
    libvirt_domain: {
      uuid: 'uuid id',
      ips: 'network_interface.addresses',
      macs: 'network_interface.mac',
      cpus: ['vcpu'],
      memory: 'memory',
    },
    nutanix_virtual_machine: {
      uuid: 'id',
      ips: 'nic_list.ip_endpoint_list.ip',
      macs: 'nic_list.mac_address',
      cpus: ['num_sockets', 'num_vcpus_per_socket'],
      memory: 'memory_size_mib',
      state: 'power_state',
    },
    digitalocean_droplet: {
      vendor: 'DigitalOcean',
      cloudId: 'id',
      ips: 'ipv4_address ipv4_address_private ipv6_address',
      cpus: ['vcpus'],
      memory: 'memory',
      model: 'size',
      zone: 'region',
    },
    hcloud_server: {
      vendor: 'Hetzner',
      cloudId: 'id',
      ips: 'ipv4_address ipv6_address network.ip',
      macs: 'network.mac_address',
      model: 'server_type',
      zone: 'location datacenter',
    },
    linode_instance: {
      vendor: 'Linode',
      cloudId: 'id',
      hostname: 'label',
      ips: 'ip_address private_ip_address ipv4 ipv6',
      cpus: ['specs.vcpus'],
      memory: 'specs.memory',
      model: 'type',
      zone: 'region',
    },
    vultr_instance: {
      vendor: 'Vultr',
      cloudId: 'id',
      hostname: 'hostname label',
      ips: 'main_ip internal_ip v6_main_ip',
      cpus: ['vcpu_count'],
      memory: 'ram',
      model: 'plan',
      state: 'power_status',
      zone: 'region',
    },
    oci_core_instance: {
      cloudId: 'id',
      hostname: 'hostname_label create_vnic_details.hostname_label display_name',
      ips: 'private_ip public_ip',
      model: 'shape',
      zone: 'availability_domain',
      tags: 'freeform_tags',
    },
    alicloud_instance: {
      cloudId: 'id',
      hostname: 'host_name instance_name',
      ips: 'private_ip public_ip',
      cpus: ['cpu'],
      memory: 'memory',
      model: 'instance_type',
    },
    yandex_compute_instance: {
      cloudId: 'id',
      hostname: 'hostname name',
      ips: 'network_interface.ip_address network_interface.nat_ip_address',
      macs: 'network_interface.mac_address',
      cpus: ['resources.cores'],
    },
    ibm_is_instance: {
      cloudId: 'id',
      ips: 'primary_network_interface.primary_ip.address primary_network_interface.primary_ipv4_address',
      cpus: ['vcpu.count'],
      model: 'profile',
    },
    ibm_compute_vm_instance: ibmClassic,
    softlayer_virtual_guest: ibmClassic,
    cloudstack_instance: { cloudId: 'id', ips: 'ip_address ipaddress', model: 'service_offering' },
    triton_machine: { cloudId: 'id', ips: 'primaryip ips', memory: 'memory', model: 'package' },
    equinix_metal_device: equinix,
    packet_device: equinix,
    scaleway_instance_server: scaleway,
    scaleway_server: scaleway,
    exoscale_compute_instance: exoscale,
    exoscale_compute: exoscale,
  } satisfies Record<string, MachineType>),
);
