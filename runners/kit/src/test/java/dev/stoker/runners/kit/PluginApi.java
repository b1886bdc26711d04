package dev.stoker.runners.kit;

import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Lists the types that docs/runners.md names, every type that can be reached from them, and their members. */
public final class PluginApi {
    private static final List<String> DOCUMENTED = List.of(
            "dev.stoker.activities.Refused",
            "dev.stoker.activities.RunnerPlugin",
            "dev.stoker.activities.Unavailable",
            "dev.stoker.activities.service.JobService",
            "dev.stoker.activities.service.ServiceRunner",
            "dev.stoker.definitions.Json",
            "dev.stoker.runners.kit.RunnerContract");
    private static final Pattern OWN_TYPE = Pattern.compile("dev\\.stoker\\.[a-z.]+[A-Z][\\w$]*");

    private PluginApi() {}

    /** Run it on a release's class path to write released-api.txt. */
    public static void main(String[] args) {
        signatures().forEach(System.out::println);
    }

    static SortedSet<String> signatures() {
        SortedSet<String> signatures = new TreeSet<>();
        Set<String> visited = new HashSet<>(DOCUMENTED);
        Deque<String> queue = new ArrayDeque<>(DOCUMENTED);
        while (!queue.isEmpty()) {
            for (String signature : signaturesOf(queue.remove())) {
                signatures.add(signature.replace("dev.stoker.", "").replaceAll("java\\.[a-z.]+", ""));
                OWN_TYPE.matcher(signature)
                        .results()
                        .map(found -> found.group())
                        .filter(visited::add)
                        .forEach(queue::add);
            }
        }
        return signatures;
    }

    private static List<String> signaturesOf(String name) {
        Class<?> type;
        try {
            type = Class.forName(name, false, PluginApi.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            // A type that is missing has no members, which the comparison with the release reports.
            return List.of();
        }
        List<String> signatures = new ArrayList<>(List.of(name));
        if (type.getSuperclass() != null && type.getSuperclass() != Object.class && !type.isRecord()) {
            signatures.add(name + " extends " + type.getSuperclass().getName());
        }
        for (Class<?> implemented : type.getInterfaces()) {
            signatures.add(name + " implements " + implemented.getName());
        }
        List<Member> members = new ArrayList<>(List.of(type.getDeclaredFields()));
        members.addAll(List.of(type.getDeclaredConstructors()));
        members.addAll(List.of(type.getDeclaredMethods()));
        for (Member member : members) {
            boolean visible = Modifier.isPublic(member.getModifiers()) || Modifier.isProtected(member.getModifiers());
            if (visible && !member.isSynthetic()) {
                String signature = member instanceof Field field
                        ? field.toGenericString()
                        : ((Executable) member).toGenericString();
                signatures.add(name + ": " + signature.replace(name + ".", "").replaceAll("\\b(public|final) ", ""));
            }
        }
        return signatures;
    }
}
