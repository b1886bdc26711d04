package dev.stoker.activities.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The part of GNU's tar format that artifacts use. Owners and times are zero, so the same files give the same bytes.
 * Digests are in cache keys, so these bytes must not change.
 */
final class TarHeaders {
    static final int BLOCK = 512;
    static final int END = 2 * BLOCK;

    private static final int NAME_LENGTH = 100;
    private static final int MODE = 100;
    private static final int OWNER = 108;
    private static final int GROUP = 116;
    private static final int SIZE = 124;
    private static final int TIME = 136;
    private static final int CHECKSUM = 148;
    private static final int FLAG = 156;
    private static final int LINK = 157;
    private static final int MAGIC = 257;
    private static final long LARGEST_OCTAL_SIZE = (1L << 33) - 1;
    private static final int LONGEST_NAME = 64 * 1024;

    private TarHeaders() {}

    static int padding(long size) {
        return (int) (-size & (BLOCK - 1));
    }

    static byte[] write(TarEntry entry) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        writeIfLong(out, 'K', entry.link);
        writeIfLong(out, 'L', entry.name);
        char flag = entry.type == TarEntry.Type.FOLDER ? '5' : entry.type == TarEntry.Type.LINK ? '2' : '0';
        out.write(block(entry.name, entry.type == TarEntry.Type.FILE ? 0644 : 0755, entry.size, flag, entry.link));
        return out.toByteArray();
    }

    private static void writeIfLong(ByteArrayOutputStream out, char flag, String text) throws IOException {
        if (text.length() > NAME_LENGTH) {
            int size = text.length() + 1;
            out.write(block("././@LongLink", 0644, size, flag, ""));
            out.write(Arrays.copyOf(text.getBytes(ISO_8859_1), size + padding(size)));
        }
    }

    private static byte[] block(String name, int mode, long size, char flag, String link) {
        byte[] block = new byte[BLOCK];
        put(block, 0, name);
        putOctal(block, MODE, 7, mode);
        putOctal(block, OWNER, 7, 0);
        putOctal(block, GROUP, 7, 0);
        if (size <= LARGEST_OCTAL_SIZE) {
            putOctal(block, SIZE, 11, size);
        } else {
            block[SIZE] = (byte) 0x80;
            for (int i = 0; i < Long.BYTES; i++) {
                block[TIME - 1 - i] = (byte) (size >>> (8 * i));
            }
        }
        putOctal(block, TIME, 11, 0);
        block[FLAG] = (byte) flag;
        put(block, LINK, link);
        put(block, MAGIC, "ustar  ");
        putOctal(block, CHECKSUM, 6, checksum(block));
        block[FLAG - 1] = ' ';
        return block;
    }

    private static void put(byte[] block, int at, String text) {
        System.arraycopy(text.getBytes(ISO_8859_1), 0, block, at, Math.min(text.length(), NAME_LENGTH));
    }

    private static void putOctal(byte[] block, int at, int digits, long value) {
        for (int i = 0; i < digits; i++) {
            block[at + digits - 1 - i] = (byte) ('0' + ((value >>> (3 * i)) & 7));
        }
    }

    private static long checksum(byte[] block) {
        long sum = 0;
        for (int i = 0; i < BLOCK; i++) {
            sum += i >= CHECKSUM && i < FLAG ? ' ' : block[i] & 0xff;
        }
        return sum;
    }

    /** Returns null after the two empty blocks that end a stream. */
    static @Nullable TarEntry read(InputStream in) throws IOException {
        byte[] block = exactly(in, BLOCK);
        if (Arrays.equals(block, new byte[BLOCK])) {
            exactly(in, END - BLOCK);
            return null;
        }
        String link = null;
        if (block[FLAG] == 'K') {
            link = readLong(in, block);
            block = exactly(in, BLOCK);
        }
        String name = null;
        if (block[FLAG] == 'L') {
            name = readLong(in, block);
            block = exactly(in, BLOCK);
        }
        long size = size(block);
        return new TarEntry(
                name == null ? text(block, 0, NAME_LENGTH) : name,
                type(block),
                size,
                link == null ? text(block, LINK, NAME_LENGTH) : link);
    }

    private static TarEntry.Type type(byte[] block) throws DamagedPack {
        switch (block[FLAG]) {
            case '0':
                return (octal(block, MODE, 8) & 0100) == 0 ? TarEntry.Type.FILE : TarEntry.Type.PROGRAM;
            case '2':
                return TarEntry.Type.LINK;
            case '5':
                return TarEntry.Type.FOLDER;
            default:
                throw new DamagedPack("it holds something that is not a file, a folder or a link");
        }
    }

    private static String readLong(InputStream in, byte[] block) throws IOException {
        long size = size(block);
        if (size > LONGEST_NAME) {
            throw new DamagedPack("it holds a name of " + size + " bytes");
        }
        return text(exactly(in, (int) size + padding(size)), 0, (int) size);
    }

    private static long size(byte[] block) throws DamagedPack {
        if (octal(block, CHECKSUM, 7) != checksum(block)) {
            throw unreadable();
        }
        if (block[SIZE] >= 0) {
            return octal(block, SIZE, 12);
        }
        long size = 0;
        for (int i = TIME - Long.BYTES; i < TIME; i++) {
            size = size << 8 | (block[i] & 0xff);
        }
        if (size < 0) {
            throw unreadable();
        }
        return size;
    }

    private static long octal(byte[] block, int at, int length) throws DamagedPack {
        String digits = text(block, at, length);
        if (!digits.matches("[0-7]+")) {
            throw unreadable();
        }
        return Long.parseLong(digits, 8);
    }

    private static DamagedPack unreadable() {
        return new DamagedPack("a header in it cannot be read");
    }

    private static String text(byte[] bytes, int at, int limit) {
        int length = 0;
        while (length < limit && bytes[at + length] != 0) {
            length++;
        }
        return new String(bytes, at, length, ISO_8859_1);
    }

    static byte[] exactly(InputStream in, int count) throws IOException {
        byte[] bytes = new byte[count];
        exactly(in, bytes, count);
        return bytes;
    }

    static void exactly(InputStream in, byte[] into, int count) throws IOException {
        int done = 0;
        while (done < count) {
            int read = in.read(into, done, count - done);
            if (read < 0) {
                throw new DamagedPack("it is cut short");
            }
            done += read;
        }
    }
}
