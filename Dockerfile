# Builds from source an image that runs as the one of `make release` does:
#
#   docker build --build-arg VERSION=$(scripts/version) -t localhost/portero .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
RUN scripts/build /out/usr/local/bin "$VERSION" \
 && install -D -m 0644 -t /out/usr/share/doc/portero LICENSE NOTICE \
 && install -D -m 0644 /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs/ca-certificates.crt \
 && echo 'portero:x:65532:65532::/data:/sbin/nologin' > /out/etc/passwd \
 && install -d -m 1777 /out/tmp \
 && install -d -m 0700 -o 65532 -g 65532 /out/data

FROM scratch
COPY --from=build /out/ /
USER 65532:65532
WORKDIR /data
ENV PATH=/usr/local/bin AUTH_ADDR=0.0.0.0:8080 AUTH_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["authd", "healthcheck"]
CMD ["authd", "serve"]
