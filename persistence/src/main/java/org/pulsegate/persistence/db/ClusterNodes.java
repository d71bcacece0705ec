package org.pulsegate.persistence.db;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import javax.sql.DataSource;

/**
 * The nodes on this database, as PostgreSQL lists their sessions. Nothing is written, so this works
 * on a full disk too. It uses a separate connection, and only one thread may call it. The
 * statements read PostgreSQL's own views, so they are plain JDBC.
 */
@ApplicationScoped
public class ClusterNodes {
  private static final String OURS =
      "datname = current_database() and usename = session_user and starts_with(application_name,"
          + " 'pulsegate ')";
  private static final String NODE = "split_part(application_name, ' ', 2)";

  /**
   * A node.
   *
   * @param activity changes with each of its heartbeats; empty if it has no heartbeat connection
   * @param settings the fingerprint of its settings in its last heartbeat; empty if it has sent
   *     none
   * @param holding whether it has a transaction open
   */
  public record Peer(
      String node, boolean self, String activity, String settings, boolean holding) {}

  @Resource(lookup = "java:jboss/datasources/Heartbeat")
  private DataSource heartbeat;

  /** Sends a heartbeat with a short fingerprint of this node's settings, and lists all nodes. */
  public List<Peer> beat(String settings) {
    String own = "split_part(current_setting('application_name'), ' ', 2)";
    try (Connection connection = heartbeat.getConnection();
        PreparedStatement mark =
            connection.prepareStatement(
                "select set_config('application_name', 'pulsegate ' || "
                    + own
                    + " || ' ' || ?, false)");
        PreparedStatement list =
            connection.prepareStatement(
                """
                select %1$s, %1$s = %2$s, cast(max(query_start) filter (where split_part(application_name, ' ', 3) <> '') as text), max(split_part(application_name, ' ', 3)), count(xact_start) > 0
                from pg_stat_activity where %3$s  group by 1
                """
                    .formatted(NODE, own, OURS))) {
      mark.setString(1, settings);
      mark.execute();
      List<Peer> peers = new ArrayList<>();
      try (ResultSet rows = list.executeQuery()) {
        while (rows.next()) {
          peers.add(
              new Peer(
                  rows.getString(1),
                  rows.getBoolean(2),
                  Objects.toString(rows.getString(3), ""),
                  rows.getString(4),
                  rows.getBoolean(5)));
        }
      }
      return peers;
    } catch (SQLException e) {
      throw new IllegalStateException("the nodes cannot be listed", e);
    }
  }

  /** Rolls back a node's open transactions, which frees their locks. Returns their number. */
  public int evict(String node) {
    try (Connection connection = heartbeat.getConnection();
        PreparedStatement end =
            connection.prepareStatement(
                "select count(pg_terminate_backend(pid)) from pg_stat_activity where %s and %s = ? and xact_start is not null"
                    .formatted(OURS, NODE))) {
      end.setString(1, node);
      try (ResultSet rows = end.executeQuery()) {
        return rows.next() ? rows.getInt(1) : 0;
      }
    } catch (SQLException e) {
      throw new IllegalStateException("the sessions of node " + node + " cannot be ended", e);
    }
  }
}
