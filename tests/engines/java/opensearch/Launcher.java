import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.painless.PainlessPlugin;
import org.opensearch.transport.Netty4Plugin;

/** Runs one OpenSearch node in a folder, with HTTP on a loopback port, until standard input closes. */
public class Launcher {
    public static void main(String[] arguments) {
        try {
            Settings settings = Settings.builder()
                    .put("path.home", arguments[0])
                    .put("network.host", "127.0.0.1")
                    .put("http.port", arguments[1])
                    .put("transport.port", 0)
                    .put("discovery.type", "single-node")
                    .put("cluster.routing.allocation.disk.threshold_enabled", false)
                    .build();
            Environment environment = InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), null, () -> "tests");
            // The constructor that takes plugins from the class path is protected.
            new Node(environment, List.of(Netty4Plugin.class, PainlessPlugin.class), true) {}.start();
            System.out.println("ready");
            System.in.transferTo(OutputStream.nullOutputStream());
        } catch (Throwable failure) {
            failure.printStackTrace();
        } finally {
            // The data is thrown away, so there is nothing to shut down in order.
            Runtime.getRuntime().halt(0);
        }
    }
}
