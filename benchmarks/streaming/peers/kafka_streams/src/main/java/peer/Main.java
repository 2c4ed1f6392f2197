package peer;

import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.KeyValueBytesStoreSupplier;
import org.apache.kafka.streams.state.Stores;

/** The job on Kafka Streams. Arguments: broker, group, input, output, then KEY=VALUE settings. */
public final class Main {
  private static final int HASH_STORE_ENTRIES = 1 << 21;
  private static final int ACCEPTABLE_LAG = 10_000;

  public static void main(String[] args) throws InterruptedException {
    var settings = new Properties();
    settings.put("bootstrap.servers", args[0]);
    settings.put("application.id", args[1]);
    settings.put("processing.guarantee", "exactly_once_v2");
    settings.put("state.dir", "state-" + ProcessHandle.current().pid());
    for (int i = 4; i < args.length; i++) {
      String[] setting = args[i].split("=", 2);
      settings.put(setting[0], setting[1]);
    }

    var store =
        Stores.keyValueStoreBuilder(
                inMemoryStore((String) settings.remove("store")),
                Serdes.String(),
                Serdes.ByteArray())
            .withCachingDisabled();
    var keys = Serdes.ByteArray();
    var values = Serdes.ByteArray();
    var topology =
        new Topology()
            .addSource("edges", keys.deserializer(), values.deserializer(), args[2])
            .addProcessor("color", FirstFit::new, "edges")
            .addStateStore(store, "color")
            .addSink("changes", args[3], keys.serializer(), values.serializer(), "color");

    var streams = new KafkaStreams(topology, settings);
    streams.setStateListener(
        (state, before) -> {
          if (state == KafkaStreams.State.ERROR) {
            Runtime.getRuntime().halt(1);
          }
        });
    Runtime.getRuntime().addShutdownHook(new Thread(streams::close));
    streams.start();
    while (settings.containsKey("num.standby.replicas")) {
      Thread.sleep(500);
      printStatus(streams);
    }
  }

  /** What this process is to partition 0. A standby is warm within Kafka Streams' own margin. */
  private static void printStatus(KafkaStreams streams) {
    boolean owns =
        streams.metadataForLocalThreads().stream()
            .flatMap(thread -> thread.activeTasks().stream())
            .anyMatch(task -> task.taskId().partition() == 0);
    var lag = streams.allLocalStorePartitionLags().getOrDefault(FirstFit.STORE, Map.of()).get(0);
    boolean warm = !owns && lag != null && lag.offsetLag() < ACCEPTABLE_LAG;
    System.out.printf("status %s owns=%b warm=%b%n", streams.state(), owns, warm);
  }

  /** Both have a changelog. The LRU store is a hash table, here with room for every vertex. */
  private static KeyValueBytesStoreSupplier inMemoryStore(String kind) {
    return switch (kind) {
      case "tree" -> Stores.inMemoryKeyValueStore(FirstFit.STORE);
      case "hash" -> Stores.lruMap(FirstFit.STORE, HASH_STORE_ENTRIES);
      default -> throw new IllegalArgumentException("store must be tree or hash, not " + kind);
    };
  }
}
