format: 1
defaults:
  user: admin
  identity: key
  known-hosts: known_hosts
  legacy-algorithms: false
devices:
  - host: 127.0.0.1:PORT
  - name: piped
    command: NETCONF serve -p yang -m site --state piped --admin admin --stdio admin
    config: piped.yaml
