---
# Both targets of the SIP set share their settings.
'':
- type: NAPTR
  ttl: 300
  values:
  - {order: 10, preference: 10, flags: S, service: SIP+D2U, regexp: '', replacement: _sip._udp.example.com.}
- type: MX
  value: {exchange: a.example.com., preference: 10}
_sip._udp:
  type: SRV
  ttl: 300
  values:
  - &first
    port: 5060
    priority: 10
    target: a.example.com
    weight: 60
  - <<: *first
    target: b.example.com.
    weight: 40
a: {type: A, value: 192.0.2.1}
b: {type: AAAA, values: ['2001:db8::2']}
text: {type: TXT, value: 'v=1\; "quoted"'}
