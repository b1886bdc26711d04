package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import org.jspecify.annotations.Nullable;

/** How Spark reaches S3. With neither {@code secret} nor {@code role}, it has the rights of its service accounts. */
public record S3(
        @Field(value = "The Secret that holds an access key.", format = Format.OBJECT) @Nullable
        String secret,

        @Field(value = "That Secret's key for the key's id.", fallback = "AWS_ACCESS_KEY_ID", format = Format.KEY)
        String idKey,

        @Field(
                value = "That Secret's key for the secret half.",
                fallback = "AWS_SECRET_ACCESS_KEY",
                format = Format.KEY)
        String secretKey,

        @Field(value = "An IAM role, as the pods' `iam.amazonaws.com/role` annotation.", format = Format.WORD) @Nullable
        String role,

        @Field(value = "The URL of a server other than Amazon's.", format = Format.WORD) @Nullable
        String endpoint,

        @Field("Puts the bucket in the path, not in the host name. Without one, true if there is an `endpoint`.")
        @Nullable
        Boolean pathStyle,

        @Field(value = "The buckets' region.", format = Format.WORD) @Nullable
        String region) {}
