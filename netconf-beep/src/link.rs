//! A [`Connection`] that several futures share, each waiting for the state that it needs.

use std::sync::{Arc, Mutex};

use tokio::sync::Notify;

use crate::protocol::frame::Kind;
use crate::protocol::{Channel, ChannelId, Connection, Interest, Message, Start};
use crate::{Fault, lock};

#[derive(Clone)]
pub struct Link {
    pub connection: Arc<Mutex<Connection>>,
    /// Is notified while the connection is locked, so that no change is missed.
    pub changed: Arc<Notify>,
}

/// One channel of a link.
#[derive(Clone)]
pub struct Handle {
    pub link: Link,
    id: ChannelId,
}

impl Link {
    pub fn with<T>(&self, change: impl FnOnce(&mut Connection) -> T) -> T {
        let mut connection = lock(&self.connection);
        let result = change(&mut connection);
        connection.advance();
        self.changed.notify_waiters();
        result
    }

    /// Waits until `attempt` gives something, or the session has ended. It is safe to cancel.
    pub async fn until<T>(
        &self,
        mut attempt: impl FnMut(&mut Connection) -> Option<Result<T, Fault>>,
    ) -> Result<T, Fault> {
        loop {
            let changed = {
                let mut connection = lock(&self.connection);
                if let Some(result) = attempt(&mut connection) {
                    connection.advance();
                    self.changed.notify_waiters();
                    return result;
                }
                connection.ending.clone().map_or(Ok(()), Err)?;
                self.changed.notified()
            };
            changed.await;
        }
    }

    pub async fn ending(&self) -> Fault {
        let Err(fault) = self.until::<std::convert::Infallible>(|_| None).await;
        fault
    }

    pub async fn greeting(&self) -> Result<Vec<String>, Fault> {
        self.until(|connection| connection.greeting.clone().map(Ok)).await
    }

    /// Fails unless the peer offers a profile.
    pub async fn require(&self, profile: &str) -> Result<(), Fault> {
        let offered = self.greeting().await?;
        let lacking = || Fault::Message(format!("the greeting lacks {profile}, and offers {offered:?}"));
        offered.iter().any(|uri| uri == profile).then_some(()).ok_or_else(lacking)
    }

    /// Starts a channel, and gives the answer to its initialization too.
    pub async fn start(
        &self,
        profile: &'static str,
        data: &str,
        limit: usize,
    ) -> Result<(Handle, Vec<u8>), Fault> {
        let number = self.with(|connection| connection.ask_for(profile, data, limit))?;
        let (id, answer) = self.until(|connection| connection.started.remove(&number)).await?;
        Ok((Handle { link: self.clone(), id }, answer))
    }

    /// The start must then be accepted or refused.
    pub async fn next_start(&self) -> Result<Start, Fault> {
        self.until(|connection| connection.start.clone().filter(|_| connection.ending.is_none()).map(Ok))
            .await
    }

    pub fn accept(&self, data: &str, message_limit: usize) -> Result<Handle, Fault> {
        Ok(Handle { link: self.clone(), id: self.with(|connection| connection.accept(data, message_limit))? })
    }

    pub fn refuse_start(&self, code: u16, text: &str) {
        self.with(|connection| connection.refuse_start(&Fault::refused(code, text)));
    }
}

impl Handle {
    pub fn with<T>(&self, change: impl FnOnce(&mut Channel) -> T) -> Result<T, Fault> {
        self.link.with(|connection| connection.channel(self.id).map(change))
    }

    pub async fn until<T>(&self, mut attempt: impl FnMut(&mut Channel) -> Option<T>) -> Result<T, Fault> {
        self.link.until(|connection| connection.channel(self.id).map(&mut attempt).transpose()).await
    }

    pub fn is_open(&self) -> bool {
        lock(&self.link.connection).channel(self.id).is_ok()
    }

    pub async fn request(&self) -> Result<Message, Fault> {
        self.until(Channel::take_request).await
    }

    /// Waits until all that was queued has been sent.
    pub async fn drained(&self) -> Result<(), Fault> {
        self.until(|channel| channel.is_drained().then_some(())).await
    }

    pub fn send(&self, payload: Vec<u8>, interest: Interest) -> Result<u32, Fault> {
        self.with(|channel| channel.send(payload, interest))?
    }

    /// Sends a request, and waits for its reply.
    pub async fn ask(&self, payload: Vec<u8>) -> Result<Message, Fault> {
        struct Forget<'a>(&'a Handle, u32);
        impl Drop for Forget<'_> {
            fn drop(&mut self) {
                self.0.with(|channel| channel.forget(self.1)).ok();
            }
        }
        let number = self.send(payload, Interest::Keep)?;
        let _forget = Forget(self, number);
        self.until(|channel| channel.take(|message| message.kind != Kind::Msg && message.number == number))
            .await
    }

    /// The reply to a request whose channel has gone is dropped.
    pub fn reply(&self, kind: Kind, payload: Vec<u8>) {
        self.with(|channel| channel.reply(kind, payload)).ok();
    }

    pub fn refuse(&self, fault: &Fault) {
        self.with(|channel| channel.refuse(fault)).ok();
    }

    pub fn refuse_requests(&self) {
        self.with(|channel| channel.refuses = true).ok();
    }

    pub fn close(&self) {
        self.link.with(|connection| connection.close(self.id));
    }

    pub fn close_or_release(&self) {
        self.link.with(|connection| connection.close_or_release(self.id));
    }

    /// Closes it, and waits until the peer has agreed or declined.
    pub async fn close_and_wait(&self) -> Result<(), Fault> {
        self.close();
        self.link.until(|connection| (!connection.is_closing(self.id)).then_some(Ok(()))).await
    }
}
