//! What OpenSSH never does, from a server on russh.

use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::Session;
use netconf_runtime::transport::{HostKeyPolicy, Ssh, Stream, Transport};
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::server::{self, Auth, ChannelOpenHandle, Handle, Msg};
use russh::{Channel, ChannelId};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpSocket;
use tokio::task::JoinHandle;

use super::echoes;

#[derive(Clone, Copy)]
enum Device {
    /// Like most small SSH servers, it does not read while it writes.
    Echoing,
    Deaf,
    Failing,
}

impl server::Handler for Device {
    type Error = russh::Error;

    async fn auth_none(&mut self, _: &str) -> Result<Auth, Self::Error> {
        Ok(Auth::Accept)
    }

    async fn channel_open_session(
        &mut self,
        _: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut server::Session,
    ) -> Result<(), Self::Error> {
        reply.accept().await;
        Ok(())
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        name: &str,
        ssh: &mut server::Session,
    ) -> Result<(), Self::Error> {
        assert_eq!(name, "netconf");
        ssh.extended_data(id, 1, "no licence")?;
        ssh.channel_success(id)?;
        if let Self::Failing = self {
            ssh.eof(id)?;
            ssh.exit_status_request(id, 42)?;
        }
        Ok(())
    }

    async fn data(
        &mut self,
        id: ChannelId,
        data: &[u8],
        ssh: &mut server::Session,
    ) -> Result<(), Self::Error> {
        match self {
            Self::Echoing => ssh.data(id, data.to_vec()),
            Self::Deaf => std::future::pending().await,
            Self::Failing => Ok(()),
        }
    }
}

/// Its window is far larger than its socket's buffers, as on a real network.
fn start(device: Device) -> (Ssh, JoinHandle<Handle>) {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_recv_buffer_size(128 << 10).unwrap();
    socket.set_send_buffer_size(128 << 10).unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let ssh = Ssh::new(format!("admin@{}", socket.local_addr().unwrap()));
    let listener = socket.listen(1).unwrap();
    let keys = vec![Ed25519Keypair::from_seed(&[7; 32]).into()];
    let config = Arc::new(server::Config { keys, window_size: 1 << 30, ..Default::default() });
    let serving = tokio::spawn(async move {
        let stream = listener.accept().await.unwrap().0;
        stream.set_nodelay(true).unwrap();
        server::run_stream(config, stream, device).await.unwrap().handle()
    });
    (ssh.isolated().host_key_policy(HostKeyPolicy::AcceptAnyInsecurely), serving)
}

#[tokio::test]
async fn much_data_both_ways_does_not_deadlock_and_stderr_stays_out_of_it() {
    echoes(start(Device::Echoing).0, 20 << 20).await;
}

#[tokio::test]
async fn keepalives_find_a_device_that_stopped_reading() {
    let ssh = start(Device::Deaf).0.keepalive(Duration::from_secs(30), 3);
    let mut stream: Stream = ssh.open().await.unwrap();
    tokio::time::pause();
    let ended = async {
        while stream.write_all(&[b'x'; 1 << 16]).await.is_ok() {}
        stream.read_u8().await
    };
    let error = tokio::time::timeout(Duration::from_secs(3600), ended).await.unwrap().unwrap_err();
    assert!(error.to_string().contains("the device stopped"), "{error}");
}

#[tokio::test]
async fn a_subsystem_that_fails_is_quoted_with_its_status() {
    let error = Session::over(start(Device::Failing).0).await.unwrap_err().to_string();
    assert!(error.contains("status 42") && error.contains("no licence"), "{error}");
}

#[tokio::test]
async fn channels_that_the_device_opens_are_refused() {
    let (ssh, serving) = start(Device::Echoing);
    let _stream = ssh.open().await.unwrap();
    let device = serving.await.unwrap();
    for opened in [
        device.channel_open_session().await,
        device.channel_open_agent().await,
        device.channel_open_x11("127.0.0.1", 1).await,
        device.channel_open_forwarded_tcpip("127.0.0.1", 1, "127.0.0.1", 1).await,
        device.channel_open_direct_tcpip("127.0.0.1", 1, "127.0.0.1", 1).await,
        device.channel_open_forwarded_streamlocal("none").await,
        device.channel_open_direct_streamlocal("none").await,
    ] {
        assert!(matches!(opened, Err(russh::Error::ChannelOpenFailure(_))), "{opened:?}");
    }
}
