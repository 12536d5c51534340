//! A proxy between a session and `netconfd`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use netconf_lab::Lab;
use netconf_runtime::Session;
use netconf_runtime::transport::{Transport, memory};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWriteExt, BufReader};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The connection ends before the device gets the request.
    CutRequest,
    /// It ends after the device has answered, and the answer is lost.
    CutReply,
    /// Nothing passes any more, from the request on.
    StallRequest,
    /// Nothing passes any more, from the answer on.
    StallReply,
    /// The request gets there after this long.
    Delay(Duration),
}

#[derive(Default)]
pub struct Proxy {
    /// Strikes at the request with this number, counted from 0.
    pub fault: Option<(usize, Fault)>,
    /// The device's hello loses each capability that contains this.
    pub hidden: Option<&'static str>,
    pub timeout: Option<Duration>,
}

/// The name of each operation that the session has sent.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

async fn message(from: &mut BufReader<impl AsyncRead + Unpin>, is_hello: bool) -> Option<String> {
    let (end, mut bytes): (&[u8], _) = (if is_hello { b"]]>]]>" } else { b"\n##\n" }, Vec::new());
    while !bytes.ends_with(end) {
        from.read_until(end[end.len() - 1], &mut bytes).await.ok().filter(|count| *count > 0)?;
    }
    String::from_utf8(bytes).ok()
}

impl Proxy {
    pub fn hiding(capability: &'static str) -> Self {
        Self { hidden: Some(capability), ..Self::default() }
    }

    pub async fn connect(self, lab: &Lab) -> (Session, Log) {
        let (near, far) = memory();
        let (from_device, mut to_device) = tokio::io::split(crate::ssh(lab).open().await.unwrap());
        let (from_client, mut to_client) = tokio::io::split(far);
        let (mut from_device, mut from_client) = (BufReader::new(from_device), BufReader::new(from_client));
        let (log, Self { fault, hidden, timeout }) = (Log::default(), self);
        let names = log.clone();
        tokio::spawn(async move {
            let has_struck = AtomicBool::new(false);
            let requests = async {
                to_device.write_all(message(&mut from_client, true).await?.as_bytes()).await.ok()?;
                to_device.flush().await.ok()?;
                let mut count = 0;
                while let Some(request) = message(&mut from_client, false).await {
                    let was_stalled = has_struck.load(Ordering::Relaxed);
                    let mut now = None;
                    // A session wakes netconfd with empty reads while its first call has no answer.
                    if count != 1 || !request.contains(r#"<filter type="subtree"/>"#) {
                        let name = request.split('<').nth(3)?.split([' ', '/', '>']).next()?;
                        names.0.lock().unwrap().push(name.to_owned());
                        now = fault.filter(|(at, _)| *at == count).map(|(_, fault)| fault);
                        count += 1;
                    }
                    match now {
                        Some(Fault::CutRequest) => break,
                        Some(Fault::Delay(delay)) => tokio::time::sleep(delay).await,
                        Some(_) => has_struck.store(true, Ordering::Relaxed),
                        None => {}
                    }
                    if !was_stalled && now != Some(Fault::StallRequest) {
                        to_device.write_all(request.as_bytes()).await.ok()?;
                        to_device.flush().await.ok()?;
                    }
                }
                Some(())
            };
            let replies = async {
                let hello = message(&mut from_device, true).await?;
                let is_shown = |part: &&str| {
                    hidden.is_none_or(|hidden| !part.contains(hidden) || part.contains("module="))
                };
                let hello: String = hello.split_inclusive("</capability>").filter(is_shown).collect();
                to_client.write_all(hello.as_bytes()).await.ok()?;
                loop {
                    let reply = message(&mut from_device, false).await?;
                    match has_struck.load(Ordering::Relaxed) {
                        true if fault.is_some_and(|(_, fault)| fault == Fault::CutReply) => return Some(()),
                        true => {}
                        false => to_client.write_all(reply.as_bytes()).await.ok()?,
                    }
                }
            };
            tokio::select! { _ = requests => {}, _ = replies => {} }
        });
        let session = Session::over(near).await.unwrap();
        (timeout.map_or(session.clone(), |timeout| session.with_timeout(timeout)), log)
    }
}
