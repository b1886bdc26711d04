package dev.stoker.cli.commands;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** Ports on 127.0.0.1 for the commands that serve something. */
final class Ports {
    private Ports() {}

    /** Returns the port, or for 0 any free one. If it is taken, the failure names the option that chooses another. */
    static int checkFree(int port, String option) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException | IllegalArgumentException e) {
            throw new Refused(
                    "cannot listen on port " + port + ": " + Texts.reason(e) + "; choose another with " + option);
        }
    }
}
