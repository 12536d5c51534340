//! OpenConfig state that is deep, wide and full of counters.

use std::fmt::Write;

const PORTS: u64 = 4000;
const SUBINTERFACES: u64 = 4;

const INTERFACE: &str = "in-octets in-pkts in-unicast-pkts in-broadcast-pkts in-multicast-pkts in-errors in-discards \
    out-octets out-pkts out-unicast-pkts out-broadcast-pkts out-multicast-pkts out-discards out-errors";
const ETHERNET: &str = "in-mac-control-frames in-mac-pause-frames in-oversize-frames in-undersize-frames in-jabber-frames \
    in-fragment-frames in-8021q-frames in-crc-errors in-block-errors out-mac-control-frames out-mac-pause-frames";
const IP: &str = "in-pkts in-octets in-error-pkts in-forwarded-pkts in-forwarded-octets in-discarded-pkts \
    out-pkts out-octets out-error-pkts out-forwarded-pkts out-forwarded-octets out-discarded-pkts";

pub fn document() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut counters = |names: &str| {
        let counter = |name| format!("<{name}>{}</{name}>\n", random.u64(..) >> random.u32(16..64));
        format!("<counters>\n{}</counters>", names.split(' ').map(counter).collect::<String>())
    };
    let status = "<admin-status>UP</admin-status><oper-status>UP</oper-status>";
    let mut out = String::from("<interfaces xmlns='http://openconfig.net/yang/interfaces'>\n");
    for port in 0..PORTS {
        let name = format!("<name>Ethernet{}/{}</name>", port / 48, port % 48);
        write!(out, "<interface>{name}<state>{name}{status}{}</state><subinterfaces>", counters(INTERFACE))
            .unwrap();
        for index in 0..SUBINTERFACES {
            let index = format!("<index>{index}</index>");
            write!(out, "<subinterface>{index}<state>{index}{status}{}</state>", counters(INTERFACE))
                .unwrap();
            for family in ["ipv4", "ipv6"] {
                let namespace = "http://openconfig.net/yang/interfaces/ip";
                write!(out, "<{family} xmlns='{namespace}'><state>{}</state></{family}>", counters(IP))
                    .unwrap();
            }
            out.push_str("</subinterface>\n");
        }
        let ethernet = "<ethernet xmlns='http://openconfig.net/yang/interfaces/ethernet'>";
        writeln!(
            out,
            "</subinterfaces>{ethernet}<state>{}</state></ethernet></interface>",
            counters(ETHERNET)
        )
        .unwrap();
    }
    (out + "</interfaces>\n").into()
}
