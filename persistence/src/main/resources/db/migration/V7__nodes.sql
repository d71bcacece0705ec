-- The node that had the last turn, and so has the association's samples in memory.
alter table derivation add node uuid;

-- The node that holds the WebSocket which was bound last.
alter table outlet add socket_node uuid;
