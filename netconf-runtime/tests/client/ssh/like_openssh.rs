//! The same ssh_config gives the same settings as `ssh -G` prints. Nothing here needs a server.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::time::Duration;

use netconf_runtime::Error;
use netconf_runtime::transport::Ssh;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;

use super::{PATIENCE, shell, visit};

/// Ends every file, so that no host is dialled and the error tells what would have been.
const REPORT: &str = "\nMatch all\n Port 830\n ProxyCommand sh -c 'echo \"<%r %h %p>\" >&2; exit 1'\n";

fn write_config(folder: &Path, config: &str, alias: &str) -> Ssh {
    let file = folder.join("config");
    fs::write(&file, config.replace("DIR", folder.to_str().unwrap())).unwrap();
    Ssh::new(alias).isolated().config_file(file)
}

fn openssh_settings<const N: usize>(folder: &Path, alias: &str, keywords: [&str; N]) -> [String; N] {
    let all = shell(folder, &format!("ssh -T -G -F config {alias}"));
    keywords
        .map(|keyword| all.lines().find_map(|it| it.strip_prefix(keyword)?.strip_prefix(' ')).unwrap().into())
}

async fn assert_same_destination(folder: &Path, config: &str) {
    let error =
        visit(write_config(folder, &format!("{config}{REPORT}"), "Edge")).await.unwrap_err().to_string();
    let expected = openssh_settings(folder, "Edge", ["user", "hostname", "port"]).join(" ");
    assert!(error.contains(&format!("<{expected}>")), "{config}\nssh has {expected}, but: {error}");
}

#[tokio::test]
async fn match_selects_the_same_blocks() {
    let folder = tempfile::tempdir().unwrap();
    for config in [
        "Match exec true\n User yes",
        "Match exec false\n User no\nMatch !exec false\n User yes",
        "Match !exec=true\n User no",
        "Match exec \"test '%h %r' = 'real first'\"\n Port 1\nMatch all\n HostName real\n User first\n\
         Match exec \"test '%h %r' = 'real first'\"\n Port 2",
        "Match host other exec \"touch DIR/ran\"\nMatch exec \"test -e DIR/ran\"\n User ran",
        "Match exec \"echo noise; test ${NO_SUCH_VARIABLE:-a} = a\" originalhost edge\n User yes",
        "HostName %h.Example.net\nMatch final host *.example.net\n User final",
        "Match final all\n HostName late\nMatch host late\n User late",
        "HostName 127.0.0.1\nCanonicalizeHostname yes\nMatch canonical host 127.*\n User canonical",
        "HostName a.b.c\nCanonicalizeHostname always\nHost a.b.c\n User again",
        "Match canonical\n User never",
        "Port ssh",
    ] {
        assert_same_destination(folder.path(), config).await;
    }
}

#[tokio::test]
async fn include_finds_the_same_files_in_the_same_order() {
    let folder = tempfile::tempdir().unwrap();
    let names = [
        ".hidden",
        "B.conf",
        "a.conf",
        "c1",
        "[x",
        "*",
        "d/deep/e.conf",
        "d/f.conf",
        "d-2/f.conf",
        ".d/f.conf",
    ];
    for (number, name) in names.iter().enumerate() {
        let file = folder.path().join("in").join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, format!("User file{number}")).unwrap();
    }
    let patterns = r"* .* ?hidden [.]hidden *.conf [a-c]* [!*B]* [^a].conf []a].conf ?[[:digit:]] [[:lower:]].* [x \* */f.conf
        .*/f.conf **/e.conf a**f {a,B}.conf d d/../c? missing/* 100%";
    for pattern in patterns.split_whitespace() {
        assert_same_destination(folder.path(), &format!("Include DIR/in/{pattern}")).await;
    }
    let home = shell(folder.path(), "eval echo ~$(id -un)");
    let to_root = "/..".repeat(Path::new(&home).components().count());
    let user = shell(folder.path(), "id -un");
    assert_same_destination(folder.path(), &format!("Include ~{user}{to_root}DIR/in/a.conf")).await;
}

#[tokio::test]
async fn every_token_has_the_same_value() {
    let folder = tempfile::tempdir().unwrap();
    let record = "Match exec \"echo %% %C %d %h %i %k %L %l %n %p %r %u >>DIR/tokens\"";
    let config =
        format!("Port 99\n{record}\nMatch all\n HostName real\n HostKeyAlias key\n User admin\n{record}");
    assert_same_destination(folder.path(), &config).await;
    let tokens = fs::read_to_string(folder.path().join("tokens")).unwrap();
    let lines: Vec<_> = tokens.lines().collect();
    assert_eq!(lines[..2], lines[2..]);
}

#[tokio::test]
async fn match_exec_takes_no_syntax_from_the_destination() {
    let folder = tempfile::tempdir().unwrap();
    let ssh =
        write_config(folder.path(), &format!("Match exec \"touch DIR/ran %r\"\n Port 1{REPORT}"), "a;b@r1");
    assert!(matches!(visit(ssh).await, Err(Error::Settings(cause)) if cause.contains("config:1: \"a;b\"")));
    assert!(!folder.path().join("ran").exists());
}

/// A runtime waits for its blocking threads when it is dropped, so this would hang with the command.
#[tokio::test]
async fn a_command_that_hangs_ends_with_the_attempt() {
    let folder = tempfile::tempdir().unwrap();
    let ssh = write_config(folder.path(), &format!("Match exec \"exec sleep 3000\"{REPORT}"), "r1");
    assert!(matches!(ssh.connect(Duration::from_millis(100)).await, Err(Error::Timeout { .. })));
}

/// The lists of key exchanges, host keys, ciphers and MACs in the client's first packet (RFC 4253 §7.1).
async fn offered(ssh: Ssh) -> [Vec<String>; 4] {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let client = ssh.port(listener.local_addr().unwrap().port()).connect(PATIENCE);
    let server = async {
        let mut stream = BufReader::new(listener.accept().await.unwrap().0);
        stream.write_all(b"SSH-2.0-listener\r\n").await.unwrap();
        stream.read_line(&mut String::new()).await.unwrap();
        stream.read_exact(&mut [0; 4 + 1 + 1 + 16]).await.unwrap();
        let mut lists = Vec::<Vec<String>>::new();
        for _ in 0..5 {
            let mut list = vec![0; stream.read_u32().await.unwrap() as usize];
            stream.read_exact(&mut list).await.unwrap();
            lists.push(str::from_utf8(&list).unwrap().split(',').map(str::to_owned).collect());
        }
        [0, 1, 2, 4].map(|index| lists[index].clone())
    };
    tokio::select! {
        lists = server => lists,
        ended = client => panic!("{ended:?}"),
    }
}

#[tokio::test]
async fn algorithm_lists_offer_the_same_of_what_both_implement() {
    let (folder, host) = (tempfile::tempdir().unwrap(), "127.0.0.1");
    let folder = folder.path();
    let known_to_ssh = shell(folder, "for kind in kex HostKeyAlgorithms cipher mac; do ssh -Q $kind; done");
    let mut common = offered(Ssh::new(host).isolated().legacy_algorithms(true)).await.concat();
    common.retain(|name| known_to_ssh.lines().any(|known| known == name));
    let keywords = ["kexalgorithms", "hostkeyalgorithms", "ciphers", "macs"];
    for (keyword, list) in [
        ("kexalgorithms", "+diffie-hellman-group1-sha1"),
        ("kexalgorithms", "-diffie-hellman-*,curve25519-sha256"),
        ("kexalgorithms", "^diffie-hellman-group14-sha1"),
        ("hostkeyalgorithms", "+ssh-rsa,ssh-dss"),
        ("hostkeyalgorithms", "rsa-sha2-2??,ssh-*"),
        ("hostkeyalgorithms", "^ssh-rsa"),
        ("ciphers", "3des-cbc,aes128-ctr"),
        ("ciphers", "-aes*,!aes128-ctr"),
        ("macs", "hmac-md5,hmac-sha1,hmac-sha2-512"),
        ("macs", "-*-etm@openssh.com,hmac-sha1"),
    ] {
        let index = keywords.iter().position(|it| *it == keyword).unwrap();
        let mut ours = offered(write_config(folder, &format!("{keyword} {list}"), host)).await[index].clone();
        let [theirs] = openssh_settings(folder, host, [keyword]);
        let mut theirs: Vec<_> = theirs.split(',').map(str::to_owned).collect();
        ours.retain(|name| common.contains(name));
        theirs.retain(|name| common.contains(name));
        // The defaults have an order of our own.
        if !list.starts_with(['+', '-']) {
            assert_eq!(ours[0], theirs[0], "{keyword} {list}");
        }
        assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(theirs), "{keyword} {list}");
    }
}
