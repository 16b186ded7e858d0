-- A synthetic store of format 1. Every later version must read it, so never edit it.
PRAGMA application_id = 1179795779;
PRAGMA user_version = 1;
CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (inputs TEXT PRIMARY KEY, outputs TEXT NOT NULL);
INSERT INTO about VALUES ('command', '34fcb98f5927726e29ee5965101192313ae2cb0f533c2b5631cc22f9a4b4d967');
INSERT INTO about VALUES ('templates', 'c31c4299f665a091a9f57b061ef39e2c7725f3199faea02ca7ab625b943df06d');
INSERT INTO about VALUES ('files', '9ea96c1fd420d41b73e03a0331d47037826bb24e8ea4534dba6be74df0430235');
INSERT INTO about VALUES ('outputs', 'd610f891dbe972f8e7ae4423953facee495ecf48358cce5e764d6278bf77ab79');
INSERT INTO about VALUES ('error_pattern', '74234e98afe7498fb5daf1f36ac2d78acc339464f950703b8c019892f982b90b');
INSERT INTO about VALUES ('version', '74234e98afe7498fb5daf1f36ac2d78acc339464f950703b8c019892f982b90b');
INSERT INTO about VALUES ('seed', '12345');
INSERT INTO runs VALUES ('{"A": 2.0, "S": 0.1}', '{"y": 0.05}');
