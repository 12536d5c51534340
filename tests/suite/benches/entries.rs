//! Peak memory while a long reply is consumed entry by entry, and how its time grows.
//!
//! The argument is the size of the reply in megabytes, 1,000 unless given.

use std::time::Instant;

use netconf_runtime::Datastore::Running;
use netconf_runtime::Session;
use netconf_runtime::transport::memory;
use netconf_suite::ietf;
use netconf_suite::measure::{peak, report_growth};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// A device that makes up its one reply as it sends it. The task gives the number of entries.
async fn device(megabytes: usize) -> (Session, tokio::task::JoinHandle<usize>) {
    let (near, mut far) = memory();
    let sample = String::from_utf8(netconf_suite::interfaces(1)).unwrap();
    let task = tokio::spawn(async move {
        let (first, last) = (sample.find("<interface>").unwrap(), sample.find("</interfaces>").unwrap());
        let (before_name, after_name) = sample[first..last].split_once("Ethernet0/0").unwrap();
        let hello = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability>\
                     </capabilities><session-id>1</session-id></hello>]]>]]>";
        far.write_all(hello.as_bytes()).await.unwrap();
        let mut request = Vec::new();
        while !request.ends_with(b"</rpc>]]>]]>") {
            request.push(far.read_u8().await.unwrap());
        }
        let mut out = format!(
            "<rpc-reply message-id='1'><data>{}",
            &sample[sample.find("<interfaces").unwrap()..first]
        );
        let (mut bytes, mut count) = (0, 0);
        while bytes < megabytes * 1_000_000 {
            while out.len() < 32_000 {
                out.extend([before_name, &count.to_string(), after_name]);
                count += 1;
            }
            far.write_all(out.as_bytes()).await.unwrap();
            bytes += std::mem::take(&mut out).len();
        }
        far.write_all(b"</interfaces></data></rpc-reply>]]>]]>").await.unwrap();
        count
    });
    (Session::over(near).await.unwrap(), task)
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let megabytes = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1000);
    let ports = ietf::root().interfaces().interface(..);

    let mut times = Vec::new();
    for megabytes in [megabytes / 10, megabytes] {
        let ((session, sent), started, mut count) = (device(megabytes).await, Instant::now(), 0);
        let mut entries = session.get_config(Running, ports.clone()).entries().await.unwrap();
        while let Some(entry) = entries.next().await.unwrap() {
            count += usize::from(entry.strict().unwrap().1.ipv4.is_some());
        }
        assert_eq!(count, sent.await.unwrap());
        let time = started.elapsed();
        let (rate, peak) = (megabytes as f64 / time.as_secs_f64(), peak() as f64 / 1e6);
        println!("{megabytes} MB, {count} entries, one by one: {rate:.0} MB/s, peak memory {peak:.1} MB");
        times.push(time);
    }
    report_growth("entry by entry", times[0], times[1]);
}
