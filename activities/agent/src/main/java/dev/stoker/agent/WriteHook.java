package dev.stoker.agent;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import java.util.Set;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.ClassVisitor;
import org.apache.xbean.asm9.ClassWriter;
import org.apache.xbean.asm9.MethodVisitor;
import org.apache.xbean.asm9.Opcodes;
import org.apache.xbean.asm9.Type;
import org.jspecify.annotations.Nullable;

/**
 * Has Hadoop's local file system call {@link WriteGuard#beforeWrite} before it makes a file or a folder. A subclass in
 * {@code fs.file.impl} would miss FileContext, and would take the place of Hive's or the job's own; all of them end in
 * this one class. The ASM is Spark's.
 */
final class WriteHook implements ClassFileTransformer {
    private static final String FILE_SYSTEM = "org/apache/hadoop/fs/RawLocalFileSystem";
    private static final String PATH = "Lorg/apache/hadoop/fs/Path;";
    private static final Set<String> WRITES = Set.of("create", "createNonRecursive", "mkdirs");

    static void install(Instrumentation instrumentation) {
        instrumentation.addTransformer(new WriteHook());
    }

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] bytes) {
        // A copy of Hadoop under another class loader could not call the guard.
        if (!FILE_SYSTEM.equals(name) || !WriteHook.class.getClassLoader().equals(loader)) {
            return null;
        }
        try {
            ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
            new ClassReader(bytes).accept(new Writes(writer), 0);
            return writer.toByteArray();
        } catch (RuntimeException | LinkageError e) {
            System.err.println("WARN Stoker: writes to this pod's own disk cannot be noticed: " + e);
            return null;
        }
    }

    private static final class Writes extends ClassVisitor {
        Writes(ClassVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public MethodVisitor visitMethod(
                int access, String name, String descriptor, @Nullable String signature, String @Nullable [] thrown) {
            MethodVisitor method = super.visitMethod(access, name, descriptor, signature, thrown);
            if (!WRITES.contains(name) || access != Opcodes.ACC_PUBLIC || !descriptor.startsWith("(" + PATH)) {
                return method;
            }
            return new MethodVisitor(Opcodes.ASM9, method) {
                @Override
                public void visitCode() {
                    super.visitCode();
                    // WriteGuard.beforeWrite(this.pathToFile(path), isFolder)
                    visitVarInsn(Opcodes.ALOAD, 0);
                    visitVarInsn(Opcodes.ALOAD, 1);
                    visitMethodInsn(
                            Opcodes.INVOKEVIRTUAL, FILE_SYSTEM, "pathToFile", "(" + PATH + ")Ljava/io/File;", false);
                    visitInsn(name.equals("mkdirs") ? Opcodes.ICONST_1 : Opcodes.ICONST_0);
                    visitMethodInsn(
                            Opcodes.INVOKESTATIC,
                            Type.getInternalName(WriteGuard.class),
                            "beforeWrite",
                            "(Ljava/io/File;Z)V",
                            false);
                }
            };
        }
    }
}
