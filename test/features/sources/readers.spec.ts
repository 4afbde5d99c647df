import assert from 'node:assert/strict';
import { formatOf, read } from './reading.js';
import { mac, uuid } from './support.js';

const secret = 'hunter2';

/** Detects the format too, and gives the named attributes of each machine. */
async function valuesIn(format, content, ...names) {
  assert.equal(formatOf(content), format);
  const { machines, others, warnings } = await read(format, content);
  assert.doesNotMatch(JSON.stringify([machines, others, warnings]), new RegExp(secret));
  return machines.map((machine) => names.map((name) => machine[name]));
}

async function assertIncomplete(format, content, cause, count = 1) {
  const { machines, warnings, isComplete } = await read(format, content);
  assert.deepEqual([machines.length, isComplete], [count, false]);
  assert.match(warnings.join(), cause);
}

describe('Reading Facter', () => {
  const old = {
    hostname: 'sol',
    operatingsystem: 'Solaris',
    operatingsystemrelease: '11',
    memorysize: '1.50 GB',
    macaddress_net0: '8:0:27:a:b:c',
    ipaddress_net0: '10.0.0.5',
    password: secret,
  };
  const expected = [['sol', 'Solaris 11', 1536, ['08:00:27:0a:0b:0c'], ['10.0.0.5']]];
  const lines = (between) =>
    Object.entries({ ...old, virtual: 'physical' })
      .map(([name, value]) => `  ${name}${between}${value}\n`)
      .join('');

  it('takes the same facts from Facter, Puppet, PuppetDB and Bolt', async () => {
    const data = Object.entries(old).map(([name, value]) => ({ name, value }));
    for (const content of [
      old,
      lines(' => ').replaceAll(/^ +/gm, ''),
      `--- !ruby/object:Puppet::Node::Facts\nname: sol\nvalues:\n${lines(': ')}`,
      { name: 'sol', values: old },
      [{ certname: 'sol', facts: old }],
      { items: [{ target: 'sol', value: old }] },
    ])
      assert.deepEqual(
        await valuesIn('facter', content, 'hostname', 'os', 'memory_mb', 'macs', 'ips'),
        expected,
      );
    assert.equal(
      (await read('facter', [{ certname: 'sol', facts: { data } }])).machines[0].os,
      'Solaris 11',
    );
  });

  it("knows an EC2 instance by its board's asset tag, as Ansible does", async () => {
    const id = 'i-0123456789abcdef0';
    assert.deepEqual(
      await valuesIn('facter', { ...old, dmi: { board: { asset_tag: id } } }, 'cloud_id'),
      [[id]],
    );
    assert.deepEqual(
      await valuesIn('ansible', { ansible_hostname: 'a', ansible_board_asset_tag: id }, 'cloud_id'),
      [[id]],
    );
  });

  it('reads values in a row, past one that is damaged', async () => {
    const line = (hostname) => `${JSON.stringify({ ...old, hostname })}\n`;
    assert.deepEqual(await valuesIn('facter', line('a') + line('b'), 'hostname'), [['a'], ['b']]);
    await assertIncomplete(
      'facter',
      `${line('a')}${line('b').slice(0, 17)}\n${line('c')}`,
      /One of its documents/,
      2,
    );
    await assertIncomplete(
      'facter',
      `${line('a')}ssh: connection timed out\n`,
      /tells of an error/,
    );
    await assertIncomplete('facter', 'hostname: a\noperatingsystem: Deb', /middle of a line/);
  });

  it('quotes nothing of malformed YAML', () =>
    assert.rejects(read('facter', `hostname: a\n${secret}: 1\n${secret}: 2\n`), {
      message: 'It is not JSON, and as YAML it is malformed in line 3.',
    }));
});

describe('Reading GLPI', () => {
  const xml = (content) =>
    `<?xml version="1.0" encoding="UTF-8" ?>\n<REQUEST><CONTENT>${content}</CONTENT><DEVICEID>pc-2026</DEVICEID><QUERY>INVENTORY</QUERY></REQUEST>\n`;
  const computer = `<HARDWARE><NAME>pc</NAME><MEMORY>8192</MEMORY><WINPRODKEY>${secret}</WINPRODKEY></HARDWARE>
    <BIOS><SSN>To Be Filled By O.E.M.</SSN><MSN>M1</MSN><SMANUFACTURER>Müller &amp; Co</SMANUFACTURER></BIOS>
    <CPUS><CORE>4</CORE><THREAD>2</THREAD></CPUS><CPUS><CORE>4</CORE><THREAD>8</THREAD></CPUS>
    <NETWORKS><MACADDR>${mac(1)}</MACADDR><IPADDRESS>10.0.0.1</IPADDRESS></NETWORKS>
    <NETWORKS><MACADDR>${mac(1)}</MACADDR><IPADDRESS6>2001:db8::1</IPADDRESS6></NETWORKS>
    <ENVS><KEY>PASSWORD</KEY><VAL>${secret}\x01</VAL></ENVS>`;

  it("takes a computer's XML, in any encoding", async () => {
    const latin = Buffer.from(xml(computer).replace('UTF-8', 'ISO-8859-1'), 'latin1');
    const mixed = Buffer.concat([Buffer.from(xml(computer)), Buffer.from([0xe9, 0x20])]);
    for (const content of [xml(computer), latin, mixed])
      assert.deepEqual(
        await valuesIn('glpi', content, 'hostname', 'serial', 'cpus', 'vendor', 'macs', 'ips'),
        [['pc', undefined, 16, 'Müller & Co', [mac(1)], ['10.0.0.1', '2001:db8::1']]],
      );
  });

  it('puts a VM on its host, and leaves containers out', async () => {
    const guests = `<VIRTUALMACHINES><NAME>vm</NAME><MEMORY>4194MB</MEMORY><UUID>104</UUID><VMTYPE>qemu</VMTYPE></VIRTUALMACHINES>
      <VIRTUALMACHINES><NAME>app</NAME><VMTYPE>docker</VMTYPE></VIRTUALMACHINES>`;
    const { machines, records } = await read('glpi', xml(computer + guests));
    assert.deepEqual(machines.slice(1), [
      { hostname: 'vm', kind: 'vm', memory_mb: 4194, __name: 'vm' },
    ]);
    assert.deepEqual(
      records[1].relations.map(({ predicate, to }) => [predicate, to.key]),
      [['runs_on', 'pc-2026']],
    );
  });

  it("makes one machine of a guest's own report and its host's", async () => {
    const host = {
      deviceid: 'h',
      content: {
        hardware: { name: 'host' },
        virtualmachines: [{ name: 'VM 1', uuid: uuid(1), status: 'running' }],
      },
    };
    const guest = {
      deviceid: 'g',
      content: { hardware: { name: 'guest', uuid: uuid(1), vmsystem: 'KVM' } },
    };
    for (const reports of [
      [host, guest],
      [guest, host],
    ]) {
      const { machines, records } = await read('glpi', reports);
      const at = machines.findIndex(({ kind }) => kind === 'vm');
      assert.deepEqual(
        [machines.length, machines[at].hostname, machines[at].state, records[at].relations.length],
        [2, 'guest', 'running', 1],
      );
    }
  });

  it('resolves no entity', async () => {
    const declared = `<!DOCTYPE REQUEST [<!ENTITY name "${secret}">]>\n<REQUEST><CONTENT><HARDWARE><NAME>&name;</NAME></HARDWARE></CONTENT></REQUEST>`;
    await assert.rejects(read('glpi', declared), /uses an entity, and none is resolved, in line 2/);
    await assert.rejects(read('glpi', xml('<A>'.repeat(100))), /over 64 levels deep/);
  });

  it('skips a device that did not answer', () =>
    assertIncomplete(
      'glpi',
      xml(
        `<DEVICE><ERROR><MESSAGE>${secret}</MESSAGE></ERROR></DEVICE><DEVICE><IP>10.0.0.2</IP></DEVICE>`,
      ),
      /^Device 1 was skipped: the agent could not query it.$/,
    ));
});

describe('Reading nmap', () => {
  const start =
    '<?xml version="1.0"?>\n<!DOCTYPE nmaprun>\n<!-- nmap --open -->\n<nmaprun scanner="nmap">\n';
  const host = (addr, more = '', reason = 'arp-response') =>
    `<host><status state="up" reason="${reason}"/><address addr="${addr}" addrtype="ipv4"/>${more}</host>\n`;
  const scan = (...hosts) => `${start}${hosts.join('')}</nmaprun>\n`;
  const port = (number, state) =>
    `<ports><port protocol="tcp" portid="${number}"><state state="${state}"/></port></ports>`;

  it('keeps the hosts that an interrupted scan has finished', async () => {
    await assertIncomplete(
      'nmap',
      start + host('10.0.0.1') + host('10.0.0.2').slice(0, -12),
      /cut off/,
    );
    await assertIncomplete('nmap', start + host('10.0.0.1') + scan(host('10.0.0.2')), /cut off/, 2);
    await assertIncomplete(
      'nmap',
      scan(host('10.0.0.1'), '<runstats><finished exit="error"/></runstats>'),
      /ended with an error/,
    );
  });

  it('joins the entries of one address, and passes over hints', async () => {
    const hint =
      '<hosthint><status state="up"/><address addr="10.0.0.9" addrtype="ipv4"/></hosthint>';
    const content =
      scan(hint, host('2001:db8::1', port(443, 'open'))) +
      scan(host('2001:db8::1', port(80, 'open')));
    assert.deepEqual(await valuesIn('nmap', content, 'ips', 'open_ports'), [
      [['2001:db8::1'], ['80/tcp', '443/tcp']],
    ]);
  });

  it('leaves out what is up only by -Pn', async () => {
    const content = scan(
      host('10.0.0.1', port(22, 'filtered'), 'user-set'),
      host('10.0.0.2', port(22, 'closed'), 'user-set'),
    );
    assert.deepEqual(await valuesIn('nmap', content, 'ips'), [[['10.0.0.2']]]);
  });
});

describe('Reading Terraform', () => {
  const state = (...resources) => ({
    version: 4,
    terraform_version: '1.9.0',
    outputs: { password: { value: secret } },
    resources: resources.map(([type, attributes, more]) => ({
      mode: 'managed',
      type,
      name: 'a',
      instances: [{ attributes }],
      ...more,
    })),
  });
  const values = {
    id: 'i-1',
    private_ip: '10.0.0.1',
    secondary_private_ips: ['10.0.0.2'],
    user_data: secret,
    tags: { 'k8s.io/role': 'web', DbPassword: secret },
  };

  it('gives the same from versions 3 and 4 and from show -json', async () => {
    const flat = {
      id: 'i-1',
      private_ip: '10.0.0.1',
      'secondary_private_ips.#': '1',
      'secondary_private_ips.4711': '10.0.0.2',
      'tags.%': '1',
      'tags.k8s.io/role': 'web',
    };
    const shown = {
      root_module: {
        child_modules: [
          {
            address: 'module.m',
            resources: [
              {
                address: 'module.m.aws_instance.a[0]',
                mode: 'managed',
                type: 'aws_instance',
                index: 0,
                values,
              },
            ],
          },
        ],
      },
    };
    for (const content of [
      {
        version: 3,
        serial: 1,
        modules: [
          {
            path: ['root', 'm'],
            resources: {
              'aws_instance.a.0': {
                type: 'aws_instance',
                primary: { id: 'i-1', attributes: flat },
              },
            },
          },
        ],
      },
      state(
        [
          'aws_instance',
          {},
          { module: 'module.m', instances: [{ index_key: 0, attributes: values }] },
        ],
        ['aws_instance', { id: 'i-2' }, { mode: 'data' }],
      ),
      { format_version: '1.0', values: shown },
      { format_version: '1.2', planned_values: {}, prior_state: { values: shown } },
    ])
      assert.deepEqual(await valuesIn('terraform', content, '__name', 'cloud_id', 'ips', 'tags'), [
        ['module.m.aws_instance.a[0]', 'i-1', ['10.0.0.1', '10.0.0.2'], ['k8s.io/role=web']],
      ]);
  });

  it('finds addresses that are resources of their own', async () => {
    const content = state(
      [
        'azurerm_virtual_machine',
        {
          id: '/vm/a',
          os_profile: [{ computer_name: 'az', admin_password: secret }],
          network_interface_ids: ['/NIC/a'],
        },
      ],
      [
        'azurerm_network_interface',
        {
          id: '/nic/a',
          mac_address: '00-0D-3A-00-00-01',
          ip_configuration: [{ private_ip_address: '10.0.0.4', public_ip_address_id: '/ip/a' }],
        },
      ],
      ['azurerm_public_ip', { id: '/ip/a', ip_address: '192.0.2.4' }],
      [
        'proxmox_vm_qemu',
        {
          name: 'pve',
          cipassword: secret,
          ipconfig0: 'ip=10.0.0.5/24,gw=10.0.0.1',
          cores: 2,
          sockets: 2,
        },
      ],
    );
    assert.deepEqual(await valuesIn('terraform', content, 'hostname', 'ips', 'macs', 'cpus'), [
      ['az', ['10.0.0.4', '192.0.2.4'], ['00:0d:3a:00:00:01'], undefined],
      ['pve', ['10.0.0.5'], undefined, 4],
    ]);
  });

  it('refuses what only stands for a state', async () => {
    await assert.rejects(
      read('terraform', {
        version: 3,
        backend: { config: { password: secret } },
        modules: [{ resources: {} }],
      }),
      /state pull/,
    );
    await assert.rejects(read('terraform', { format_version: '1.0' }), /no Terraform state/);
    await assert.rejects(read('terraform', { encrypted_data: 'x' }), /encrypted/);
  });
});

describe('Reading Kubernetes', () => {
  const node = (providerID = '') => ({
    apiVersion: 'v1',
    kind: 'Node',
    metadata: { name: 'n1', annotations: { token: secret } },
    spec: { providerID },
    status: { capacity: { cpu: '4000m', memory: '2Gi' }, nodeInfo: { systemUUID: uuid(1) } },
  });
  const pod = {
    kind: 'Pod',
    metadata: { name: 'p' },
    spec: { nodeName: 'n1', containers: [{ env: [{ value: secret }] }] },
  };
  const list = (items, metadata = {}) => ({ apiVersion: 'v1', items, kind: 'List', metadata });

  it('takes nodes and pods from a mixed list, or alone', async () => {
    const mixed = list([{ kind: 'Secret', metadata: { name: secret } }, pod, node()]);
    for (const content of [mixed, node(), { ...node(), kind: 'NODE' }])
      assert.deepEqual(await valuesIn('kubernetes', content, 'hostname', 'cpus', 'memory_mb'), [
        ['n1', 4, 2048],
      ]);
    const [{ trait, relations }] = (await read('kubernetes', mixed)).records;
    assert.deepEqual([trait, relations[0].to.key], ['pod', 'n1']);
  });

  it('takes a cloud id only where it is one', async () => {
    const ids = [
      'aws:///eu-west-1a/i-1',
      'k3s://n1',
      'azure:///subscriptions/s/virtualMachineScaleSets/a/virtualMachines/0',
    ];
    assert.deepEqual((await valuesIn('kubernetes', list(ids.map(node)), 'cloud_id')).flat(), [
      'i-1',
      undefined,
      ids[2].slice(8),
    ]);
  });

  it('removes nothing after a page, a bad item or other kinds', async () => {
    await assertIncomplete('kubernetes', list([node()], { continue: secret }), /^It is one page/);
    await assertIncomplete('kubernetes', list([null, node()]), /Item 1 was skipped/);
    await assertIncomplete('kubernetes', list([]), /neither nodes nor pods/, 0);
  });
});

describe('Reading EC2', () => {
  const ended = {
    InstanceId: 'i-1',
    InstanceType: 't3.micro',
    PrivateDnsName: '',
    State: { Name: 'terminated' },
  };

  it('takes instances at any depth of a --query', async () => {
    for (const content of [{ Reservations: [{ Instances: [ended] }] }, [[ended]], [ended]])
      assert.deepEqual(await valuesIn('ec2', content, '__name', 'hostname', 'state', 'model'), [
        ['i-1', undefined, 'terminated', 't3.micro'],
      ]);
  });

  it('removes nothing after a page or a bad instance', async () => {
    await assertIncomplete(
      'ec2',
      { Reservations: [{ Instances: [ended] }], NextToken: 'x' },
      /one page/,
    );
    await assertIncomplete(
      'ec2',
      { Reservations: [{ Instances: [7, ended] }] },
      /Instance 1 was skipped/,
    );
  });
});

describe('Reading NetBox', () => {
  const url = (path) => `https://netbox.example/api/${path}/1/`;
  const device = {
    id: 1,
    url: url('dcim/devices'),
    name: null,
    display: 'PDU (1)',
    status: { value: '1', label: 'Active' },
    site: { id: 1, name: 'Graz' },
    rack: { id: 1, name: 'R1' },
    config_context: { secret },
  };
  const vm = {
    id: 1,
    url: url('virtualization/virtual-machines'),
    name: 'vm',
    vcpus: '2.00',
    status: { value: 'offline' },
    device: { id: 1 },
    cluster: { id: 1, name: 'C' },
    tags: [{ name: 'prod' }],
  };

  it('takes devices and VMs with their places', async () => {
    const content = JSON.stringify({ results: [device] }) + JSON.stringify({ results: [vm] });
    assert.deepEqual(await valuesIn('netbox', content, '__name', 'state', 'cpus', 'tags'), [
      ['PDU (1)', 'active', undefined, undefined],
      ['vm', 'offline', 2, ['prod']],
    ]);
    const links = (await read('netbox', content)).records.flatMap(({ key, relations }) =>
      relations.map(({ predicate, to }) => `${key} ${predicate} ${to.key}`),
    );
    assert.deepEqual(links, [
      'device/1 located_in site/1',
      'device/1 mounted_in rack/1',
      'rack/1 located_in site/1',
      'vm/1 member_of cluster/1',
      'vm/1 runs_on device/1',
    ]);
  });

  it('removes nothing after the first page or the last', async () => {
    for (const more of [{ next: 'x' }, { previous: 'x' }])
      await assertIncomplete('netbox', { ...more, results: [vm] }, /one page/);
    await assert.rejects(read('netbox', { detail: 'Invalid token' }), /no devices/);
  });
});
