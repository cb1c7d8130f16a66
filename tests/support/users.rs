use serde_json::{Value, json};

use super::{Broker, GAME_ORIGIN, Reply, text};

pub struct User {
    pub id: String,
    pub token: String,
    pub refresh_token: String,
}

impl From<Value> for User {
    fn from(reply: Value) -> Self {
        let field = |name: &str| text(&reply[name]).to_owned();
        Self {
            id: field("userId"),
            token: field("sessionToken"),
            refresh_token: field("refreshToken"),
        }
    }
}

impl Broker {
    pub async fn post(&self, path: &str, bearer: &str, body: Value) -> Reply {
        self.call("POST", path, bearer, body).await
    }

    /// The texts of the mails to an address, oldest first.
    pub fn mails_to(&self, email: &str) -> Vec<String> {
        let files = std::fs::read_dir(self.data.path().join("mail")).into_iter().flatten();
        let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|end| end == "eml"));
        paths.sort();
        let mails = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
        let theirs = mails.filter(|mail| mail.contains(&format!("To: {email}\r\n")));
        theirs.map(|mail| mail.split_once("\r\n\r\n").unwrap().1.replace("=\r\n", "")).collect()
    }

    /// What the newest mail sets apart on a line of its own: a code or a key.
    pub fn mailed_secret(&self, email: &str) -> String {
        let mail = self.mails_to(email).pop().expect("no mail came");
        mail.lines().find_map(|line| line.strip_prefix("    ")).unwrap().into()
    }

    pub async fn anonymous(&self) -> User {
        self.post("/auth/anonymous", "", Value::Null).await.ok().into()
    }

    pub async fn sign_in(&self, email: &str, purpose: &str) -> User {
        self.post("/auth/request-code", "", json!({ "email": email, "purpose": purpose }))
            .await
            .ok();
        let proof = json!({ "email": email, "code": self.mailed_secret(email) });
        self.post("/auth/verify", "", proof).await.ok().into()
    }

    /// The body that names the link request.
    pub async fn ask_to_link(&self, game_user_id: &str) -> Value {
        let ask =
            json!({ "gameUserId": game_user_id, "redirectUrl": format!("{GAME_ORIGIN}/back?a=1") });
        json!({ "token": self.post("/auth/account-link-token", &self.key, ask).await.ok()["linkToken"] })
    }

    pub async fn link(&self, user: &User, game_user_id: &str) -> Value {
        let request = self.ask_to_link(game_user_id).await;
        self.post("/auth/link-request/confirm", &user.token, request.clone()).await.ok();
        request
    }
}
