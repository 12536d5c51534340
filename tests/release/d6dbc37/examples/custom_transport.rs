//! A transport of your own: a console server that wants the name of a line before it connects you.
//!
//! The example plays the console server too, with netconfd on its one line.

use netconf_runtime::transport::{Ssh, Stream, Transport};
use netconf_runtime::{Error, Session};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};

struct ConsoleLine {
    server: String,
    line: &'static str,
}

impl Transport for ConsoleLine {
    async fn open(self) -> Result<Stream, Error> {
        let failed = |cause| Error::connecting(&self.server, cause);
        let mut stream = TcpStream::connect(&self.server).await.map_err(failed)?;
        stream.write_all(format!("{}\n", self.line).as_bytes()).await.map_err(failed)?;
        Ok(Stream::new(stream))
    }
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lab = netconf_lab::Lab::start();
    let ssh =
        Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts());
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let server = listener.local_addr()?.to_string();
    tokio::spawn(console_server(listener, ssh.open().await?));

    let device = Session::over(ConsoleLine { server, line: "router1" }).await?;
    println!("session {} has {} modules", device.id(), device.capabilities().modules().count());
    Ok(device.close().await?)
}

async fn console_server(listener: TcpListener, mut device: Stream) -> std::io::Result<()> {
    let mut client = BufReader::new(listener.accept().await?.0);
    client.read_line(&mut String::new()).await?;
    copy_bidirectional(&mut client, &mut device).await.map(drop)
}
