package example;

/** The application that goes into the image. */
public final class Hello {
  private Hello() {}

  public static void main(String[] args) {
    System.out.println("Hello from a container");
  }
}
