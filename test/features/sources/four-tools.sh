#!/usr/bin/env bash
# Shows one made-up host to four real tools, and leaves Strata's answers in the current folder.
# It runs in namespaces of its own, which have no route out and end with it.
set -euo pipefail
node="$1" main="$2"
strata() { "$node" "$main" "$@"; }

[ "$$" = 1 ] && [ "$(ip -o link | grep -cv ': lo:\|@NONE')" = 0 ] || { echo 'Not in new namespaces.' >&2; exit 1; }

# Hides the machine's sockets and name servers, and keeps the agent's state off its disk.
mount -t tmpfs none /run
mount -t tmpfs none /var/lib/fusioninventory-agent
printf '127.0.0.1 localhost\n192.0.2.2 web01.example.test web01\n' > hosts
echo 'nameserver 127.0.0.1' > resolv.conf
mount --bind hosts /etc/hosts
mount --bind resolv.conf /etc/resolv.conf
hostname web01

ip link set lo up
ip netns add host
ip link add scanner type veth peer name eth0 address 00:1b:21:00:00:02 netns host
ip address add 192.0.2.1/24 dev scanner
ip link set scanner up
ip -n host address add 192.0.2.2/24 dev eth0
ip -n host link set eth0 up
ip -n host link set lo up
on_host() { ip netns exec host "$@"; }

export STRATA_ADMIN_TOKEN=admin-token-of-the-namespace STRATA_TOKEN=admin-token-of-the-namespace
export STRATA_URL=http://192.0.2.1:4000
strata serve --data data --host 192.0.2.1 > server.log 2>&1 &

mkdir facts
# Ansible would run Facter, and Facter would ask the clouds' metadata addresses.
on_host "$ANSIBLE" web01 -i web01, -c local -e ansible_python_interpreter=/usr/bin/python3 \
  -m setup -a 'gather_subset=all,!facter,!ohai' --tree facts > terminal.txt
echo 'facts: { blocklist: ["EC2", "GCE", "az_metadata", "cloud"] }' > facter.conf
facter=("$STRATA_TEST_FACTER" --config facter.conf --no-external-facts --no-custom-facts)
on_host "${facter[@]}" --json > facter.json
on_host "${facter[@]}" > facter.txt
"$STRATA_TEST_NMAP" -sn -n -oX scan.xml 192.0.2.2 > /dev/null

for _ in $(seq 600); do grep -q 'ready at' server.log && break; sleep 0.2; done
strata ingest scan.xml facts facter.json > ingest.txt

echo '{"sources": [{"id": "agents", "format": "glpi", "partial": true}],
  "roles": [{"id": "agent", "permissions": ["ok.layer.agents#read", "ok.layer.agents#write"]}]}' | strata apply - > /dev/null
token="$(strata token create agents --roles agent)"
on_host "$STRATA_TEST_FUSIONINVENTORY" --config none --logger stderr --tasks inventory \
  --no-category printer,software,process,environment,user,local_user,local_group \
  --server "$STRATA_URL/api/v1/sources/agents/agent" --user agent --password "$token" 2> agent.log

# One process for all the reads, since starting one is most of the work.
"$node" --input-type=module -e '
  import { writeFileSync } from "node:fs";
  const headers = { authorization: "Bearer " + process.env.STRATA_TOKEN };
  for (const layers of ["ansible", "facter", "agents", "nmap", "ansible,facter,agents,nmap"]) {
    const answer = await fetch(process.env.STRATA_URL + "/api/v1/entities/machine?layers=" + layers, { headers });
    writeFileSync(layers + ".layer.json", await answer.text());
  }'
